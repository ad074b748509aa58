#include "support/readers.h"

#include "dexc/console/console.h"

enum { FRAME = 128, CARD = 1024 * FRAME };

struct sim_reader sim_reader;

int sim_reader_setup(void **state)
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
    sim_reader = (struct sim_reader){ .loop = loop_create(LOOP_SIMULATED_TIME) };
    return sim_reader.loop ? 0 : -1;
}

void sim_reader_clear(void)
{
    if (!sim_reader.device) {
        stream_close(sim_reader.stream);
        usb_link_close(sim_reader.link);
    }
    device_close(sim_reader.device);
    sim_close(sim_reader.sim);
    sim_reader = (struct sim_reader){ .loop = sim_reader.loop };
}

int sim_reader_teardown(void **state)
{
    sim_reader_clear();
    loop_destroy(sim_reader.loop);
    return scratch_teardown(state);
}

void sim_reader_plug(const char *spec)
{
    sim_reader_clear();
    assert_ok(sim_open(sim_reader.loop, spec, &sim_reader.sim, &last_error));
    assert_ok(sim_usb_driver(sim_reader.sim)
                  ? sim_connect_usb(sim_reader.sim, NULL, &sim_reader.link, &last_error)
                  : sim_connect_stream(sim_reader.sim, NULL, &sim_reader.stream, &last_error));
}

void sim_reader_plug_fast(const char *spec)
{
    sim_reader_plug(spec);
    stream_set_baud(sim_reader.stream, 115200);
}

const struct driver *driver_named(const char *name)
{
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = driver_at(i)) && strcmp(driver->name, name) != 0; i++)
        continue;
    require(driver);
    return driver;
}

void sim_reader_attach(const char *spec)
{
    sim_reader_plug(spec);
    assert_ok(sim_reader.link
                  ? driver_named(sim_usb_driver(sim_reader.sim))
                        ->attach_usb(sim_reader.link, &sim_reader.device, &last_error)
                  : driver_identify(sim_reader.stream, &sim_reader.device, &last_error));
}

void sim_reader_send(const char *text)
{
    assert_ok(sim_reader.link ? usb_send(sim_reader.link, from_hex(text), SECONDS(1), &last_error)
                              : stream_write(sim_reader.stream, from_hex(text), &last_error));
}

struct bytes sim_reader_ask(const char *text)
{
    static uint8_t reply[1024];
    struct bytes heard = { reply, 0 };
    sim_reader_send(text);
    if (sim_reader.link) {
        assert_ok(usb_receive(sim_reader.link, SECONDS(1), &heard, &last_error));
        return heard;
    }
    while (heard.size < sizeof reply &&
           stream_read(sim_reader.stream, reply + heard.size, 1, MILLISECONDS(500), NULL) == DX_OK)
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
