#include "scripted_link.h"

#include "dexc/base/text.h"

struct script script;

struct bytes from_hex(const char *text)
{
    static uint8_t ring[8][512];
    static size_t next;
    uint8_t *out = ring[next++ % ARRAY_LEN(ring)];
    size_t size = 0;
    while (*text && text[strspn(text, " ")] != '.') {
        char *end = NULL;
        const unsigned long byte = strtoul(text, &end, 16);
        require(end > text && byte <= UINT8_MAX);
        const size_t times = *end == '*' ? strtoul(end + 1, &end, 10) : 1;
        require(size + times <= sizeof ring[0]);
        memset(out + size, (int)byte, times);
        size += times;
        text = end;
    }
    return (struct bytes){ out, size };
}

void check_hex(struct bytes got, const char *text, const char *file, int line)
{
    if (bytes_equal(got, from_hex(text)))
        return;
    fprintf(stderr, "expected %s\n but got", text);
    for (size_t i = 0; i < got.size; i++)
        fprintf(stderr, " %02X", got.data[i]);
    fputc('\n', stderr);
    _fail(file, line);
}

void expect(const char *sent, const char *reply)
{
    require(script.count < SCRIPT_STEPS);
    script.steps[script.count].sent = sent;
    script.steps[script.count++].reply = reply;
}

void expect_times(uint32_t times, const char *sent, const char *reply)
{
    for (uint32_t i = 0; i < times; i++)
        expect(sent, reply);
}

static const char *take_step(void)
{
    require(script.done < script.count);
    const struct bytes reply = from_hex(script.steps[script.done].reply);
    buffer_append(&script.input, reply.data, reply.size);
    script.steps[script.done].time = loop_now(script.loop);
    return script.steps[script.done++].sent;
}

static enum dx_status hear(struct bytes data)
{
    const char *sent = take_step();
    const size_t compared = strchr(sent, '.') ? DX_MIN(from_hex(sent).size, data.size) : data.size;
    assert_spells(((struct bytes){ data.data, compared }), sent);
    buffer_truncate(&script.last_sent, 0);
    buffer_append(&script.last_sent, data.data, data.size);
    if (script.delay > 0)
        task_sleep(script.loop, script.delay);
    return DX_OK;
}

static enum dx_status answer(uint8_t *out, size_t capacity, int64_t timeout, size_t *got,
                             struct dx_error *err)
{
    struct buffer *input = &script.input;
    if (input->size == 0) {
        task_sleep(script.loop, timeout);
        return DX_FAIL(err, DX_ERR_TIMEOUT, "no answer");
    }
    *got = DX_MIN(capacity, input->size);
    memcpy(out, input->data, *got);
    memmove(input->data, input->data + *got, input->size - *got);
    buffer_truncate(input, input->size - *got);
    return DX_OK;
}

static enum dx_status on_write(struct stream *stream, struct bytes data, struct dx_error *err)
{
    (void)stream, (void)err;
    return hear(data);
}

/* A few bytes at a time, as replies come split anywhere. */
static enum dx_status on_read(struct stream *stream, uint8_t *out, size_t capacity, int64_t timeout,
                              size_t *got, struct dx_error *err)
{
    (void)stream;
    return answer(out, DX_MIN(capacity, 5), timeout, got, err);
}

static void on_baud(struct stream *stream, uint32_t baud)
{
    char act[32];
    (void)stream;
    text_format(act, sizeof act, "baud %u", baud);
    assert_string_equal(take_step(), act);
}

static void on_rts(struct stream *stream, bool raised)
{
    (void)stream;
    assert_string_equal(take_step(), raised ? "rts 1" : "rts 0");
}

static void on_close(struct stream *stream)
{
    (void)stream;
}

static enum dx_status on_send(struct usb_link *link, struct bytes data, int64_t timeout,
                              struct dx_error *err)
{
    (void)link, (void)timeout, (void)err;
    return hear(data);
}

static enum dx_status on_receive(struct usb_link *link, int64_t timeout, struct bytes *got,
                                 struct dx_error *err)
{
    (void)link;
    got->data = script.transfer;
    return answer(script.transfer, sizeof script.transfer, timeout, &got->size, err);
}

static enum dx_status on_clear_halts(struct usb_link *link, struct dx_error *err)
{
    (void)link, (void)err;
    assert_string_equal(take_step(), "clear halts");
    return DX_OK;
}

static void on_unplug(struct usb_link *link)
{
    (void)link;
}

int script_setup(void **state)
{
    static const struct stream_ops stream_ops = { .write = on_write,
                                                  .read = on_read,
                                                  .set_baud = on_baud,
                                                  .set_rts = on_rts,
                                                  .close = on_close };
    static const struct usb_link_ops link_ops = {
        .send = on_send, .receive = on_receive, .clear_halts = on_clear_halts, .close = on_unplug
    };
    struct loop *loop = loop_create(LOOP_SIMULATED_TIME);
    (void)state;
    script = (struct script){ .stream = { .ops = &stream_ops, .loop = loop },
                              .link = { .ops = &link_ops, .loop = loop },
                              .loop = loop };
    return loop ? 0 : -1;
}

int script_teardown(void **state)
{
    (void)state;
    device_close(script.device);
    buffer_release(&script.input);
    buffer_release(&script.last_sent);
    loop_destroy(script.loop);
    assert_int_equal(script.done, script.count);
    return 0;
}
