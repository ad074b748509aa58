/* The host's end of a simulated cable, as a pty that any program can open. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "model.h"

struct pty_server {
    struct sim *sim;
    int master;
    int slave; /* held open, or the master would report a hang-up between clients */
    char path[64];
    struct watch watch;
};

static void deliver(void *host, struct bytes data)
{
    const struct pty_server *server = host;
    /* What nobody reads is lost, as on a real line. */
    const ssize_t written = write(server->master, data.data, data.size);
    (void)written;
}

static void take_input(void *context, short happened)
{
    struct pty_server *server = context;
    uint8_t data[1024];
    struct termios modes;
    (void)happened;
    const ssize_t got = read(server->master, data, sizeof data);
    if (got <= 0 || tcgetattr(server->slave, &modes) != 0)
        return;
    server->sim->wire.baud = cfgetospeed(&modes) == B115200 ? 115200 : 38400;
    if (!sim_unplugged(server->sim))
        wire_from_host(server->sim, (struct bytes){ data, (size_t)got });
}

static bool open_pair(struct pty_server *server)
{
    struct termios modes;
    server->master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (server->master < 0 || grantpt(server->master) != 0 || unlockpt(server->master) != 0 ||
        ptsname_r(server->master, server->path, sizeof server->path) != 0)
        return false;
    server->slave = open(server->path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (server->slave < 0 || tcgetattr(server->slave, &modes) != 0)
        return false;
    cfmakeraw(&modes);
    cfsetspeed(&modes, B38400);
    return tcsetattr(server->slave, TCSANOW, &modes) == 0;
}

enum dx_status sim_serve_pty(struct sim *sim, const char **path, struct dx_error *err)
{
    if (!sim->model->receive) {
        dx_error_set(err, DX_ERR_USAGE, "%s is a USB device, which a pty cannot carry",
                     sim->model->name);
        dx_advise(err, "use the place sim:%s:FILE instead", sim->model->name);
        return DX_ERR_USAGE;
    }
    struct pty_server *server = malloc(sizeof *server);
    if (!server)
        return DX_NO_MEMORY(err);
    *server = (struct pty_server){ .sim = sim, .master = -1, .slave = -1 };
    sim->server = server;
    if (!open_pair(server))
        return file_error(err, errno, "open", "a pseudo-terminal");
    wire_attach(sim, deliver, server);
    watch_start(sim->loop, &server->watch, server->master, POLLIN, take_input, server);
    *path = server->path;
    return DX_OK;
}

void pty_server_close(struct pty_server *server)
{
    if (!server)
        return;
    watch_stop(&server->watch);
    if (server->slave >= 0)
        close(server->slave);
    if (server->master >= 0)
        close(server->master);
    free(server);
}
