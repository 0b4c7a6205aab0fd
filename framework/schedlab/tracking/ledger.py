from schedlab.tracking.record import Summary as Summary
