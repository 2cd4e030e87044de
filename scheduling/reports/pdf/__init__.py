"""The PDF documents: the schedule that is signed, and the sheets that go underground."""
