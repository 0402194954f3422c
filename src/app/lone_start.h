/* A quick start of MPI for a process that no launcher started. */
#ifndef TG_APP_LONE_START_H
#define TG_APP_LONE_START_H

/* Call it before MPI starts. It sets variables of the environment, but none that is set, and none under a launcher. */
void PrepareLoneStart(void);

#endif
