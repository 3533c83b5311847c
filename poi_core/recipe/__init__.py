"""The one value that says what is analysed and how, and the data set that it leads to."""
