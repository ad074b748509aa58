#include "support/readers.h"

#include "dexc/console/console.h"

enum { FRAME = 128, CARD = 1024 * FRAME };

struct desk desk;

int reader_desk_setup(void **state)
{
    static uint8_t images[2][CARD];
    if (scratch_setup(state) != 0)
        return -1;
    for (size_t at = 0; at < CARD; at++) {
        images[0][at] = (uint8_t)(at / FRAME);
        images[1][at] = (uint8_t)~images[0][at];
    }
    put_file("a.mcr", images[0], CARD);
    put_file("b.mcr", images[1], CARD);
    desk = (struct desk){ .loop = loop_create(LOOP_SIMULATED_TIME) };
    return desk.loop ? 0 : -1;
}

void desk_clear(void)
{
    if (!desk.device) {
        stream_close(desk.stream);
        usb_link_close(desk.link);
    }
    device_close(desk.device);
    sim_close(desk.sim);
    desk = (struct desk){ .loop = desk.loop };
}

int reader_desk_teardown(void **state)
{
    desk_clear();
    loop_destroy(desk.loop);
    return scratch_teardown(state);
}

void desk_plug(const char *spec)
{
    desk_clear();
    assert_ok(sim_open(desk.loop, spec, &desk.sim, &last_error));
    assert_ok(sim_usb_driver(desk.sim)
                  ? sim_connect_usb(desk.sim, NULL, &desk.link, &last_error)
                  : sim_connect_stream(desk.sim, NULL, &desk.stream, &last_error));
}

void desk_plug_fast(const char *spec)
{
    desk_plug(spec);
    stream_set_baud(desk.stream, 115200);
}

const struct driver *driver_named(const char *name)
{
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = driver_at(i)) && strcmp(driver->name, name) != 0; i++)
        continue;
    require(driver);
    return driver;
}

void desk_attach(const char *spec)
{
    desk_plug(spec);
    assert_ok(desk.link ? driver_named(sim_usb_driver(desk.sim))
                              ->attach_usb(desk.link, &desk.device, &last_error)
                        : driver_identify(desk.stream, &desk.device, &last_error));
}

void desk_send(const char *text)
{
    assert_ok(desk.link ? usb_send(desk.link, spell(text), SECONDS(1), &last_error)
                        : stream_write(desk.stream, spell(text), &last_error));
}

struct bytes desk_ask(const char *text)
{
    static uint8_t reply[1024];
    struct bytes heard = { reply, 0 };
    desk_send(text);
    if (desk.link) {
        assert_ok(usb_receive(desk.link, SECONDS(1), &heard, &last_error));
        return heard;
    }
    while (heard.size < sizeof reply &&
           stream_read(desk.stream, reply + heard.size, 1, MILLISECONDS(500), NULL) == DX_OK)
        heard.size++;
    return heard;
}

void assert_frame(const char *path, uint32_t frame, const char *text)
{
    struct buffer image = get_file(path);
    assert_spells(((struct bytes){ image.data + (size_t)frame * FRAME, FRAME }), text);
    buffer_release(&image);
}

static bool go_on(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    return done <= total;
}

enum dx_status run_own_command(struct device *device, const char *name, struct buffer *output,
                               struct lines *report)
{
    const struct progress_sink progress = { .report = go_on };
    const struct command_call call = { "", &progress, output, report };
    const struct device_command *command = NULL;
    for (size_t i = 0; i < device->ops->command_count; i++) {
        if (strcmp(device->ops->commands[i].name, name) == 0)
            command = &device->ops->commands[i];
    }
    require(command);
    return command->run(device, &call, &last_error);
}
