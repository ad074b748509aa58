#include "support/program.h"

#include <sys/wait.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "support/unit.h"

char program_output[16384];
char program_errors[4096];

pid_t dexc_start(const char *line)
{
    char command[2 * PATH_MAX];
    text_format(command, sizeof command, "exec \"$0\" </dev/null >.output 2>.errors %s", line);
    const pid_t pid = fork();
    require(pid >= 0);
    if (pid == 0) {
        setenv("LC_ALL", "C.UTF-8", 1);
        execl("/bin/sh", "sh", "-c", command, DEXC_PROGRAM, (char *)NULL);
        _exit(127);
    }
    return pid;
}

static void take(const char *path, char *out, size_t size)
{
    struct buffer content = get_file(path);
    text_copy(out, size, buffer_text(&content));
    buffer_release(&content);
}

int dexc_wait(pid_t pid)
{
    int status = 0;
    require(waitpid(pid, &status, 0) == pid);
    take(".output", program_output, sizeof program_output);
    take(".errors", program_errors, sizeof program_errors);
    /* A sanitizer's report also ends in status 1. */
    if (strstr(program_errors, "Sanitizer") || strstr(program_errors, "runtime error"))
        fail_msg("%s", program_errors);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int dexc(const char *line)
{
    return dexc_wait(dexc_start(line));
}
