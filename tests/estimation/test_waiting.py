from qiskit_tt_workflows.estimation.waiting import WaitReport


def test_work_of_any_size_counts_to_a_hundred(monkeypatch):
    steps = []
    monkeypatch.setattr(WaitReport, "advance", lambda _, parts: steps.append(parts))
    with WaitReport("Work", 0.5, shown=False) as report:
        for amount in (0.001, 0.249, 0.3):
            report.count(amount)
    assert steps == [0, 50, 50]
