"""A solution as one flat row: what the table `solutions` holds, and what a catalogue shows."""

from typing import Any, NamedTuple

from solver.solution import Solution


class Field(NamedTuple):
    name: str
    kind: type
    unit: str
    description: str


JOB_FIELDS = (
    Field("id", str, "", "Id of the job"),
    Field("name", str, "", "Name of the star"),
    Field("batch_id", str, "", "Id of the job's batch"),
    Field("refit_of", str, "", "Id of the job that this is a refit of"),
    Field("note", str, "", "A person's note"),
    Field("decision", str, "", "A person's decision: accept or reject"),
)
# Listed here, and not taken from the solver, because a new name needs a migration.
PARAMETERS = (
    Field("t0", float, "d", "Time of primary conjunction, on the scale and offset of the input"),
    Field("period", float, "d", "Orbital period"),
    Field("r_t", float, "", "Sum of the radii over the semi-major axis"),
    Field("k", float, "", "Ratio of the radii, secondary over primary"),
    Field("x", float, "", "Impact parameter at primary eclipse, over the sum of the radii"),
    Field("ecosw", float, "", "e cos(omega)"),
    Field("esinw", float, "", "e sin(omega)"),
    Field("q", float, "", "Mass ratio"),
    Field("j_s", float, "", "Ratio of the surface brightnesses"),
    Field("a_p", float, "", "Reflection of the primary"),
    Field("a_s", float, "", "Reflection of the secondary"),
    Field("l3", float, "", "Third light, as a share of the whole"),
    Field("u_p", float, "", "Linear limb darkening of the primary"),
    Field("u_s", float, "", "Linear limb darkening of the secondary"),
    Field("w_p", float, "", "Quadratic limb darkening of the primary"),
    Field("w_s", float, "", "Quadratic limb darkening of the secondary"),
    Field("y_p", float, "", "Gravity darkening of the primary"),
    Field("y_s", float, "", "Gravity darkening of the secondary"),
)
DERIVED = (
    Field("r_p", float, "", "Radius of the primary over the semi-major axis"),
    Field("r_s", float, "", "Radius of the secondary over the semi-major axis"),
    Field("inclination", float, "deg", "Orbital inclination"),
    Field("omega", float, "deg", "Longitude of periastron"),
    Field("eccentricity", float, "", "Orbital eccentricity"),
    Field("light_ratio", float, "", "Light of the secondary over that of the primary"),
    Field("secondary_phase", float, "", "Phase of secondary conjunction"),
    Field("primary_depth", float, "mag", "Depth of the primary eclipse"),
    Field("secondary_depth", float, "mag", "Depth of the secondary eclipse"),
    Field("primary_duration", float, "d", "Duration of the primary eclipse"),
    Field("secondary_duration", float, "d", "Duration of the secondary eclipse"),
)
FIELDS = (
    Field("verdict", str, "", "The solver's: good, inspect or rejected"),
    Field("flags", str, "", "Codes of the flags, parted by spaces"),
    *(
        field
        for quantity in PARAMETERS + DERIVED
        for field in (
            quantity,
            Field(f"{quantity.name}_error", float, quantity.unit, f"Error of {quantity.name}"),
        )
    ),
    Field("chi2", float, "", "Chi-square, with the quoted errors"),
    Field("dof", int, "", "Degrees of freedom"),
    Field("n_points", int, "", "Points fitted"),
    Field("rms", float, "", "Of the residuals, in the unit of the input"),
    Field("alarm", float, "", "The alarm of Tamuz, Mazeh and North (2006)"),
    Field("alarm_p", float, "", "Chance of so high an alarm from white noise"),
    Field("error_scale", float, "", "Square root of chi2 over dof"),
    Field("band", str, "", "The band of the light parameters"),
    Field("time_system", str, "", "Of t0: BJD, HJD, JD, MJD or unknown"),
    Field("time_offset", float, "d", "Add to t0 for a Julian date"),
    Field("cpu_seconds", float, "s", "Process time of the solution"),
    Field("solver_version", str, "", "Version of EBAS"),
)


def flatten(solution: Solution) -> dict[str, Any]:
    """A value, or None, for each of FIELDS."""
    values: dict[str, Any] = dict(solution.input) | dict(solution.fit) | dict(solution)
    values["flags"] = " ".join(dict.fromkeys(flag.code for flag in solution.flags))
    values["band"] = next(iter(solution.bands), "")
    for name, quantity in (solution.parameters | solution.derived).items():
        values |= {name: quantity.value, f"{name}_error": quantity.error}
    return {field.name: values.get(field.name) for field in FIELDS}
