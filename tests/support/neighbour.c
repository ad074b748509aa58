#include "support/neighbour.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/unit.h"

enum { HIGHEST_FD = 256 };

static pid_t neighbour;

static bool take(const char *path, enum neighbour_hold hold)
{
    const int fd = open(path, (hold == HOLD_READING ? O_RDONLY : O_RDWR) | O_NOCTTY);
    if (fd < 0)
        return false;
    if (hold == HOLD_MAPPING)
        return mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) != MAP_FAILED &&
               close(fd) == 0;
    if (hold == HOLD_FLOCK)
        return flock(fd, LOCK_EX | LOCK_NB) == 0;
    return hold != HOLD_RECORD_LOCK || lockf(fd, F_TLOCK, 0) == 0;
}

pid_t neighbour_start(const char *path, enum neighbour_hold hold)
{
    int ready[2];
    char byte = 0;
    neighbour_stop();
    require(pipe(ready) == 0);
    neighbour = fork();
    require(neighbour >= 0);
    if (neighbour == 0) {
        prctl(PR_SET_NAME, "neighbour");
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        /* It must hold nothing else of the test's. */
        for (int fd = STDERR_FILENO + 1; fd < HIGHEST_FD; fd++) {
            if (fd != ready[1])
                close(fd);
        }
        if (take(path, hold) && write(ready[1], "", 1) == 1)
            pause();
        _exit(1);
    }
    close(ready[1]);
    require(read(ready[0], &byte, 1) == 1);
    close(ready[0]);
    return neighbour;
}

void neighbour_stop(void)
{
    if (neighbour > 0) {
        kill(neighbour, SIGKILL);
        waitpid(neighbour, NULL, 0);
    }
    neighbour = 0;
}
