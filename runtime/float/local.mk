libsimloom_a_SOURCES += \
	runtime/float/arithmetic.c \
	runtime/float/compare.c \
	runtime/float/convert.c \
	runtime/float/host.c \
	runtime/float/number.h \
	runtime/float/round.c
