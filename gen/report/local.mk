libgenerator_a_SOURCES += \
	gen/report/breakdowns.c \
	gen/report/chart.c \
	gen/report/chart.h \
	gen/report/command.c \
	gen/report/diagram.c \
	gen/report/html.c \
	gen/report/html.h \
	gen/report/plot.c \
	gen/report/plot.h \
	gen/report/ranking.c \
	gen/report/run.c \
	gen/report/run.h \
	gen/report/run_section.c \
	gen/report/stack.c \
	gen/report/sweep_section.c \
	gen/report/sweep_section.h \
	gen/report/timelines.c
