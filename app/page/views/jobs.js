import { address } from "../api.js";
import { Chart } from "../charts.js";
import { attempt, button, card, empty, field, fill, h, link, select, table } from "../dom.js";
import { pointsOf, showFolded, valuesOf } from "../folding.js";
import { CLASSES, CONFIGURATIONS, DECISIONS, FLAGS, MODELS, chance, spaced } from "../words.js";
import { badges } from "./parts.js";

const PAGE = 25;
const FORMATS = { csv: "CSV", ecsv: "ECSV", votable: "VOTable", fits: "FITS", parquet: "Parquet" };
const ANY = ["", "Any"];

export async function jobsView({ root, api, query }) {
  const { order = "alarm", cursor, ...filters } = query;
  // Only a solution has an alarm or a doubt to be sorted by.
  const sortedBy = filters.status && filters.status !== "succeeded" && ["alarm", "doubt"].includes(order) ? "newest" : order;
  const page = await api.get("v1/jobs", { ...filters, order: sortedBy, cursor, limit: PAGE });
  const go = (changes) => (location.hash = address("#/jobs", { ...query, cursor: "", ...changes }));
  const filter = (label, name, choices, value = query[name] ?? "") =>
    field(label, select(choices, value, (chosen) => go({ [name]: chosen })));
  const words = (...list) => [ANY, ...list.map((word) => [word, spaced(word)])];
  const name = h("input", { type: "search", value: filters.name ?? "", size: 14, onchange: () => go({ name: name.value }) });
  const outlet = h("div.outlet");
  const nothing = Object.keys(filters).length || cursor
    ? empty("No jobs pass these filters. ", link("#/jobs", "Clear them"))
    : empty("There are no solutions yet. ", link("#/", "Solve a lightcurve"));
  fill(root,
    h("div.row", null, h("h1", null, "Jobs"), h("span.grow"), downloads(api, filters, outlet)),
    h("div.row.fields", null,
      batchField(api, filters.batch_id, (id) => go({ batch_id: id })),
      filter("Verdict", "verdict", words("good", "inspect", "rejected")),
      filter("Class", "classification", words(...Object.keys(CLASSES))),
      filter("Model", "model", [ANY, ...Object.entries(MODELS)]),
      filter("Configuration", "configuration", [ANY, ...Object.entries(CONFIGURATIONS)]),
      filter("Flag", "flag", words(...Object.keys(FLAGS))),
      filter("Review", "decision", [ANY, ["none", "not yet"], ...Object.entries(DECISIONS)]),
      filter("Status", "status", words("queued", "running", "succeeded", "failed", "cancelled")),
      field("Whole name", name),
      filter("Order", "order", [["alarm", "Solutions, by alarm"], ["doubt", "Solutions, by doubt"], ["newest", "Newest first"], ["oldest", "Oldest first"]], sortedBy)),
    outlet,
    page.items.length ? card(null, jobTable(api, page.items)) : nothing,
    h("div.row", null, cursor && button("First page", () => go({})), page.next && button("Next page", () => go({ cursor: page.next }))));
}

/** The recent batches arrive later, since counting their jobs is slower than a page of them. */
export function batchField(api, chosen, onchange) {
  const choices = new Map([ANY, ...(chosen ? [[chosen, "This batch"]] : [])]);
  const element = field("Batch", select([...choices], chosen ?? "", onchange));
  api.get("v1/batches", { limit: 10 }).then(({ items }) => {
    for (const batch of items) choices.set(batch.id, batch.name.slice(0, 30));
    element.lastChild.replaceWith(select([...choices], chosen ?? "", onchange));
  }, () => {});
  return element;
}

export function downloads(api, filters, outlet) {
  const format = select(Object.entries(FORMATS), "csv", () => {});
  format.ariaLabel = "Format of the catalogue";
  const save = () => api.download(address("v1/catalog", { ...filters, format: format.value }), `ebas.${format.value}`);
  return h("span.row", null, format, button("Download catalogue", () => attempt(outlet, save)));
}

function jobTable(api, jobs) {
  const wide = (content) => ({ kind: ".wide-only", content });
  const number = (value, digits, kind = ".wide-only") => ({ kind: `.number${kind}`, content: value?.toFixed(digits) });
  const rows = jobs.map((job) => {
    const { solution } = job;
    const remarks = job.error?.message ?? solution?.flags.map((flag) => spaced(flag.code)).join(", ");
    return [
      solution && thumbnail(api, job),
      { kind: ".name", content: link(`#/jobs/${job.id}`, job.name) },
      badges(job),
      number(solution?.fit.alarm, 2, ""),
      { kind: ".number.wide-only", content: solution && chance(solution.classification?.eclipsing) },
      number(solution?.parameters.period.value, 5),
      number(solution?.parameters.r_t.value, 3),
      { kind: ".number.wide-only", content: solution && `${MODELS[solution.model]}, ${solution.configuration}` },
      wide(h("span.faint", null, remarks)),
    ];
  });
  return table(["", "Name", "Verdict", "Alarm", wide("Eclipsing"), wide("Period (d)"), wide("r_t"), wide("Model"), wide("Flags")], rows);
}

function thumbnail(api, job) {
  const chart = new Chart(".thumbnail", "The folded lightcurve");
  // A missing thumbnail is not worth an error on the page.
  pointsOf(api, job, 600).then((points) => showFolded(chart, points, valuesOf(job.solution)), () => {});
  return chart.element;
}
