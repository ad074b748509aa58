/* Readers behind a raw TCP bridge, which the test runs itself on the loopback interface. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "support/readers.h"

static struct bridge {
    int listener;
    int client;
    struct stream *port;
    struct watch watch;
    struct buffer first_packet;
    bool hang_up;
    bool running;
} bridge;

static void carry_to_reader(void *context, short happened)
{
    uint8_t packet[512];
    (void)context, (void)happened;
    const ssize_t size = recv(bridge.client, packet, sizeof packet, 0);
    if (size <= 0) {
        bridge.hang_up = true;
        return;
    }
    if (bridge.first_packet.size == 0)
        buffer_append(&bridge.first_packet, packet, (size_t)size);
    stream_write(bridge.port, (struct bytes){ packet, (size_t)size }, NULL);
}

/* Sends replies on in small pieces. */
static void run_bridge(void *context)
{
    (void)context;
    task_wait_fd(sim_reader.loop, bridge.listener, POLLIN, FOREVER);
    bridge.client = accept(bridge.listener, NULL, NULL);
    setsockopt(bridge.client, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
    watch_start(sim_reader.loop, &bridge.watch, bridge.client, POLLIN, carry_to_reader, NULL);
    while (!bridge.hang_up) {
        uint8_t piece[5];
        size_t size = 0;
        if (stream_read_some(bridge.port, piece, sizeof piece, MILLISECONDS(10), &size, NULL) ==
            DX_OK) {
            send(bridge.client, piece, size, MSG_NOSIGNAL);
            task_sleep(sim_reader.loop, 0);
        }
    }
    watch_stop(&bridge.watch);
    close(bridge.client);
    bridge.running = false;
}

static int listen_on_loopback(char store[64])
{
    struct sockaddr_in address = { .sin_family = AF_INET,
                                   .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
    const int listener = socket(AF_INET, SOCK_STREAM, 0);
    require(listener >= 0);
    require(bind(listener, (struct sockaddr *)&address, sizeof address) == 0);
    require(listen(listener, 1) == 0);
    require(getsockname(listener, (struct sockaddr *)&address, &(socklen_t){ sizeof address }) ==
            0);
    text_format(store, 64, "tcp://127.0.0.1:%d", ntohs(address.sin_port));
    return listener;
}

static void connect_through_bridge(const char *spec, uint32_t baud)
{
    char store[64];
    loop_destroy(sim_reader.loop);
    sim_reader.loop = loop_create(LOOP_REAL_TIME);
    sim_reader_plug(spec);
    stream_set_baud(sim_reader.stream, baud);
    bridge = (struct bridge){ .listener = listen_on_loopback(store), .port = sim_reader.stream };
    sim_reader.stream = NULL;
    bridge.running = task_start(sim_reader.loop, run_bridge, NULL);

    assert_ok(stream_open(sim_reader.loop, NULL, store, &sim_reader.stream, &last_error));
    assert_ok(driver_identify(sim_reader.stream, &sim_reader.device, &last_error));
    assert_spells(buffer_bytes(&bridge.first_packet), "A0");
}

static void assert_a_lost_connection_is_told(void)
{
    bridge.hang_up = true;
    while (bridge.running)
        loop_turn(sim_reader.loop);
    stream_close(bridge.port);
    close(bridge.listener);
    buffer_release(&bridge.first_packet);
    assert_fails(device_poll(sim_reader.device, &last_error), DX_ERR_UNPLUGGED,
                 "connection was lost");
}

/* FF is also telnet's escape byte, which a raw bridge must leave alone. */
static void assert_frames_travel(const char *card, const char *frame_123)
{
    uint8_t frame[128];
    assert_ok(device_poll(sim_reader.device, &last_error));
    assert_ok(device_read(sim_reader.device, 0x123, frame, NULL, &last_error));
    assert_spells(((struct bytes){ frame, sizeof frame }), frame_123);
    assert_ok(
        device_write(sim_reader.device, 0x123, from_hex("FF*64 0D 0A 00*62").data, &last_error));
    assert_frame(card, 0x123, "FF*64 0D 0A 00*62");
    assert_violations(0);
}

static void a_console_serves_both_slots(void **state)
{
    (void)state;
    connect_through_bridge("cardlink:a.mcr,slot2=b.mcr", 115200);
    assert_string_equal(sim_reader.device->label, "PS1CardLink 1.1");
    assert_frames_travel("a.mcr", "23*128");
    assert_ok(sim_reader.device->ops->select_part(sim_reader.device, 1, &last_error));
    assert_frames_travel("b.mcr", "DC*128");
    assert_a_lost_connection_is_told();
}

static void the_first_console_version_works_too(void **state)
{
    (void)state;
    connect_through_bridge("cardlink:a.mcr,version=1.0", 38400);
    assert_string_equal(sim_reader.device->label, "PS1CardLink 1.0");
    assert_frames_travel("a.mcr", "23*128");
    assert_a_lost_connection_is_told();
}

static void a_dexdrive_is_found_by_its_error(void **state)
{
    (void)state;
    connect_through_bridge("ps1:a.mcr", 38400);
    assert_string_equal(sim_reader.device->label, "DexDrive PS1 1.12");
    assert_frames_travel("a.mcr", "23*128");
    assert_a_lost_connection_is_told();
}

static void a_telnet_bridge_is_named(void **state)
{
    static const char *const greetings[] = { "FF FB 2C", "FF FD 00 FF FB 03", "FF FE 01" };
    char store[64];
    (void)state;
    loop_destroy(sim_reader.loop);
    sim_reader.loop = loop_create(LOOP_REAL_TIME);
    const int listener = listen_on_loopback(store);
    for (size_t i = 0; i < ARRAY_LEN(greetings); i++) {
        const struct bytes greeting = from_hex(greetings[i]);
        assert_ok(stream_open(sim_reader.loop, NULL, store, &sim_reader.stream, &last_error));
        const int client = accept(listener, NULL, NULL);
        require(send(client, greeting.data, greeting.size, 0) == (ssize_t)greeting.size);
        assert_fails(driver_identify(sim_reader.stream, &sim_reader.device, &last_error),
                     DX_ERR_UNSUPPORTED, "RFC 2217");
        assert_contains(last_error.advice, "raw mode");
        sim_reader_clear();
        close(client);
    }
    close(listener);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        sim_reader_test(a_console_serves_both_slots),
        sim_reader_test(the_first_console_version_works_too),
        sim_reader_test(a_dexdrive_is_found_by_its_error),
        sim_reader_test(a_telnet_bridge_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
