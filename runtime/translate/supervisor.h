/* The process that runs one compiler for a simulator, and outlives neither. It is the simulator's
 * own program, started in a new process group under this name, with the arguments
 *
 *     DIRECTORY NAME NICENESS COMPILER [ARGUMENT...]
 *
 * Its standard input is a pipe that the simulator holds open for as long as it wants the result. */
#ifndef SIMLOOM_TRANSLATE_SUPERVISOR_H
#define SIMLOOM_TRANSLATE_SUPERVISOR_H

#define SL_SUPERVISOR_NAME "simloom-translate"

/* The descriptor of the source. */
#define SL_SUPERVISOR_SOURCE 3

/* It ends by killing its group, and returns only if it is not the leader of one. */
int sl_supervise(char **arguments);

#endif
