// The queue of solutions that need a look, by alarm or by doubt, worked by keyboard.

import { address } from "../api.js";
import { attempt, card, empty, field, fill, h, link, select } from "../dom.js";
import { batchField } from "./jobs.js";
import { badges, classes, elements, figure, flags, saveReview, terms } from "./parts.js";

const AHEAD = 2;
const ORDERS = { alarm: "Highest alarm first", doubt: "Most doubtful class first" };

export async function reviewView({ root, api, query }) {
  const order = Object.hasOwn(ORDERS, query.order) ? query.order : "alarm";
  const wanted = { verdict: "inspect", decision: "none", order, batch_id: query.batch_id, limit: 20 };
  const jobs = [];
  const figures = new Map();
  let [place, cursor, isBusy, noteSaved] = [0, "", false, null];
  const [outlet, body, title] = [h("div.outlet"), h("div"), h("div.row.grow")];
  const note = h("input.grow", { maxLength: 2000, placeholder: "Note (press N)", "aria-label": "Note" });

  async function show() {
    if (place + AHEAD >= jobs.length && cursor !== null) {
      const page = await api.get("v1/jobs", { ...wanted, cursor });
      jobs.push(...page.items);
      cursor = page.next;
    }
    const job = jobs[place];
    const decided = jobs.filter((each) => each.review?.decision).length;
    const tally = h("span.faint", { role: "status" }, decided ? `${decided} decided` : "");
    note.value = job?.review?.note ?? "";
    for (const control of [note, ...controls]) control.disabled = control !== note && control.value === "b" ? place === 0 : !job;
    if (!job) {
      const skipped = jobs.length - decided;
      fill(title, h("h1", null, "Review"), tally);
      return fill(body, empty(skipped ? `That is the end. Reload to see the ${skipped} that you passed over.` : "Nothing is waiting for review."));
    }
    // The next few are drawn while this one is looked at.
    for (const each of jobs.slice(place, place + AHEAD + 1)) {
      if (!figures.has(each)) figures.set(each, figure(api, each));
    }
    figures.delete(jobs[place - 3]);
    fill(title, h("h1", null, link(`#/jobs/${job.id}`, job.name)), h("span", null, badges(job)), tally);
    const side = h("div.stack", null, flags(job.solution), classes(job.solution), terms(job.solution), card("Elements", elements([job.solution])));
    fill(body, h("div.columns", null, figures.get(job), side));
  }

  async function move(step, decision) {
    await noteSaved;
    const job = jobs[place];
    if (job && (decision || note.value !== (job.review?.note ?? ""))) {
      await saveReview(api, job, decision ?? job.review?.decision ?? null, note.value);
    }
    place = Math.min(Math.max(place + step, 0), jobs.length);
    await show();
  }

  const commands = {
    a: ["Accept", () => move(1, "accept")],
    r: ["Reject", () => move(1, "reject")],
    j: ["Next", () => move(1)],
    b: ["Back", () => move(-1)],
    e: ["Restart by hand", () => move(0).then(() => (location.hash = `#/jobs/${jobs[place].id}/refit`))],
  };
  // A key that is pressed before the next star is shown must not judge it unseen.
  async function run(command) {
    if (isBusy) return;
    isBusy = true;
    fill(outlet);
    await attempt(outlet, command);
    isBusy = false;
  }
  const controls = Object.entries(commands).map(([key, [label, command]]) =>
    h("button", { value: key, onclick: () => run(command) }, label, h("kbd", null, key.toUpperCase())));

  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || event.target.tagName === "SELECT") return;
    if (event.target === note) {
      if (!["Enter", "Escape"].includes(event.key)) return;
      note.blur();
      noteSaved = attempt(outlet, () => saveReview(api, jobs[place], jobs[place].review?.decision ?? null, note.value));
      return;
    }
    const key = { ArrowRight: "j", ArrowLeft: "b" }[event.key] ?? event.key.toLowerCase();
    if (key === "n") note.focus();
    else if (key in commands) controls.find((control) => control.value === key).click();
    else return;
    event.preventDefault();
  }, { signal: api.signal });

  const go = (changes) => (location.hash = address("#/review", { ...query, ...changes }));
  const batch = batchField(api, query.batch_id, (id) => go({ batch_id: id }));
  const ordering = field("Order", select(Object.entries(ORDERS), order, (chosen) => go({ order: chosen })));
  await show();
  fill(root, h("div.row", null, title, batch, ordering), h("div.row", null, controls, note), outlet, body);
}
