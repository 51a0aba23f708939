classroom_tests = \
	tests/classroom/exercises.test \
	tests/classroom/mistakes.test \
	tests/classroom/tutorial.test
TESTS += $(classroom_tests)
EXTRA_DIST += $(classroom_tests) \
	examples/classroom/1-multiply/README.md \
	examples/classroom/1-multiply/products.s \
	examples/classroom/1-multiply/rules \
	examples/classroom/1-multiply/solution/dot.s \
	examples/classroom/1-multiply/solution/multiply.isa \
	examples/classroom/1-multiply/start/dot.s \
	examples/classroom/1-multiply/start/multiply.isa \
	examples/classroom/2-clash/README.md \
	examples/classroom/2-clash/rules \
	examples/classroom/2-clash/solution/extras.isa \
	examples/classroom/2-clash/start/extras.isa \
	examples/classroom/3-loops/README.md \
	examples/classroom/3-loops/columns.s \
	examples/classroom/3-loops/rules \
	examples/classroom/3-loops/solution/geometry.machine \
	examples/classroom/3-loops/solution/sum.s \
	examples/classroom/3-loops/start/geometry.machine \
	examples/classroom/3-loops/start/sum.s \
	examples/classroom/4-policy/README.md \
	examples/classroom/4-policy/rules \
	examples/classroom/4-policy/solution/keep.cache \
	examples/classroom/4-policy/start/keep.cache \
	examples/classroom/4-policy/stream.s \
	examples/classroom/5-predictor/README.md \
	examples/classroom/5-predictor/loops.s \
	examples/classroom/5-predictor/rules \
	examples/classroom/5-predictor/solution/trips.pred \
	examples/classroom/5-predictor/start/trips.pred \
	examples/classroom/README.md \
	examples/classroom/check \
	examples/classroom/hello.s \
	examples/classroom/pocket.isa \
	examples/classroom/pocket.machine \
	examples/classroom/tour.s
