from qiskit_tt_cli.evolve_tables import show_quench
from tests.quenches.runs import result


def test_a_time_with_no_signal_shows_no_value(capsys):
    found = result()
    found.reliable[-1] = False
    show_quench(found)
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    first = next(row for row in rows if row[:1] == ["0.3"])
    density = found["density"]
    due = (density.values, density.errors, density.raw, density.noiseless, density.exact)
    assert [cell for cell in first[1:] if cell != "±"] == [f"{array[0, 1]:.3f}" for array in due]
    assert [row[1:3] for row in rows if row[:1] == ["0.9"]] == [["only", "noise"]] * 4
