"""One module for each kind of workflow job: it reads its inputs, calls the library and writes its outputs."""
