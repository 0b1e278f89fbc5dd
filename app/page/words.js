// Numbers and codes, as people read them.

/** Rounded to two figures of its error. */
export function rounded({ value, error, fixed }) {
  if (!error) return `${plain(value)}${fixed ? " (fixed)" : ""}`;
  const decimals = Math.min(Math.max(1 - Math.floor(Math.log10(error)), 0), 12);
  return `${value.toFixed(decimals)} ± ${error.toFixed(decimals)}`.replace("-", "−");
}

export const plain = (value) => String(Number(value.toFixed(7))).replace("-", "−");
export const spaced = (code) => code.replaceAll("_", " ");
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const ELEMENTS = {
  period: "Period (d)",
  t0: "Epoch, t0",
  r_t: "Sum of radii, r_t",
  k: "Ratio of radii, k",
  x: "Impact parameter, x",
  ecosw: "e cos ω",
  esinw: "e sin ω",
  j_s: "Brightness ratio, j_s",
  a_p: "Reflection, a_p",
  a_s: "Reflection, a_s",
  l3: "Third light, l3",
  q: "Mass ratio, q",
  u_p: "Limb darkening, u_p",
  u_s: "Limb darkening, u_s",
  w_p: "Quadratic term, w_p",
  w_s: "Quadratic term, w_s",
  y_p: "Gravity darkening, y_p",
  y_s: "Gravity darkening, y_s",
};
export const DERIVED = {
  inclination: "Inclination (°)",
  eccentricity: "Eccentricity",
  omega: "ω (°)",
  r_p: "Radius, r_p",
  r_s: "Radius, r_s",
  light_ratio: "Light ratio",
  primary_depth: "Primary depth (mag)",
  secondary_depth: "Secondary depth (mag)",
};
// Held unless the option `free` names them.
export const USUALLY_HELD = { l3: 0, q: 1, u_p: 0.18, u_s: 0.18, w_p: 0, w_s: 0, y_p: 0.35, y_s: 0.35 };

export const FLAGS = {
  high_alarm: "The model misses part of the curve",
  roche_limit: "The stars are too close for the model",
  at_bound: "An element rests on a limit",
  no_eclipse: "No eclipse is seen",
  no_secondary: "Only one eclipse is seen",
  poor_coverage: "Too little of the orbit is seen",
  period_ambiguous: "The period is in doubt",
  period_changed: "The period was changed",
  many_outliers: "Many points were rejected",
  posterior_not_converged: "The errors may be too narrow",
  k_degenerate: "The ratio of the radii is poorly known",
  unconstrained: "A freed parameter is not measured",
  correlated_noise: "The noise is correlated",
  time_not_barycentric: "The times are not barycentric",
};
export const DECISIONS = { accept: "accepted", reject: "rejected by a person" };
