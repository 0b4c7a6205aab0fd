"""The Gantt chart: its content (`timeline`), drawn for print (`figure`) and for screens (`html`)."""
