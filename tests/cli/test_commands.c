/* The command line as scripts rely on it: words, exit codes, streams and JSON keys. */
#include <jansson.h>
#include <signal.h>
#include <unistd.h>

#include "cli/command.h"
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/emulator.h"
#include "support/jobs.h"
#include "support/program.h"

static void assert_refused(const char *line, int status, const char *words)
{
    assert_int_equal(dexc(line), status);
    assert_string_equal(program_output, "");
    assert_contains(program_errors, words);
}

static void wrong_usage_exits_2_and_suggests(void **state)
{
    (void)state;
    assert_refused("bakcup", 2, "dexc backup");
    assert_refused("copy a b c", 2, "dexc cp");
    assert_refused("ls", 2, "usage: dexc ls PLACE");
    assert_refused("ls a --jsno", 2, "--json");
    assert_refused("ls a --quick", 2, "does not go with ls");
    assert_refused("ls a --trace", 2, "needs a FILE");
    assert_refused("page a sideways", 2, "next, prev");
    assert_refused("undo a first", 2, "not the ID");
    assert_refused("ls missing.mcr", 1, "missing.mcr: no such file");
}

static void every_command_has_help_with_an_example(void **state)
{
    struct command command;
    (void)state;
    for (size_t i = 0; command_at(i, &command); i++) {
        char line[64];
        text_format(line, sizeof line, "%s --help", command.help.name);
        assert_int_equal(dexc(line), 0);
        text_format(line, sizeof line, "Example:\n  dexc %s", command.help.name);
        assert_contains(program_output, line);
    }
}

static void the_manual_and_the_completions_know_every_word(void **state)
{
    static const char *const files[] = { "docs/dexc.1.scd", "docs/commands.md",
                                         "src/cli/completions/dexc.bash",
                                         "src/cli/completions/dexc.zsh",
                                         "src/cli/completions/dexc.fish" };
    struct command command;
    (void)state;
    for (size_t f = 0; f < ARRAY_LEN(files); f++) {
        char path[PATH_MAX];
        path_join(DEXC_SOURCE, files[f], path);
        struct buffer text = get_file(path);
        for (size_t i = 0; command_at(i, &command); i++)
            assert_contains(buffer_text(&text), command.help.name);
        for (enum option_id id = 0; id < OPTION_COUNT; id++)
            assert_contains(buffer_text(&text), option_info(id)->name);
        buffer_release(&text);
    }
}

static void ls_prints_the_promised_json(void **state)
{
    const char *system = NULL;
    const char *name = NULL;
    const char *title = NULL;
    int free_bytes = 0;
    int slot = 0;
    int size = 0;
    (void)state;
    put_card("-odd \"name\"", &ps1_card_type, "GONE:1 A\"\x1B[2J:5");
    assert_int_equal(dexc("--yes rm -- '-odd \"name\"' GONE"), 0);
    assert_int_equal(dexc("--json ls './-odd \"name\"'"), 0);
    json_t *listing = json_loads(program_output, 0, NULL);
    assert_int_equal(json_unpack(listing, "{ss si s[!] s[{si ss ss si}!]}", "system", &system,
                                 "free_bytes", &free_bytes, "warnings", "saves", "slot", &slot,
                                 "name", &name, "title", &title, "size", &size),
                     0);
    assert_string_equal(system, "ps1");
    assert_string_equal(name, "A\"�[2J");
    assert_true(slot == 2 && size == 40960 && free_bytes == 81920);
    json_decref(listing);
    assert_int_equal(dexc("ls --all './-odd \"name\"'"), 0);
    assert_contains(program_output, "deleted");
    assert_null(strchr(program_output, '\x1B'));
}

static void without_a_terminal_destroying_needs_yes(void **state)
{
    (void)state;
    put_card("a.mcr", &ps1_card_type, "ONE:1");
    put_card("b.mcr", &ps1_card_type, "ONE:1:9");
    assert_refused("rm a.mcr 1", 1, "--yes");
    assert_refused("format a.mcr", 1, "--yes");
    assert_refused("restore b.mcr a.mcr", 1, "--yes");
    assert_refused("backup b.mcr a.mcr", 1, "--yes");
    assert_refused("cp b.mcr a.mcr", 1, "ONE is already in a.mcr");
    assert_int_equal(dexc("cp b.mcr a.mcr --skip-existing"), 0);
    assert_card_holds("a.mcr", &ps1_card_type, "ONE:1");
    assert_int_equal(dexc("diff a.mcr b.mcr"), 1);
    assert_int_equal(dexc("cp b.mcr a.mcr -y --quiet"), 0);
    assert_string_equal(program_output, "");
    assert_int_equal(dexc("diff a.mcr b.mcr"), 0);
}

static void on_a_terminal_it_asks(void **state)
{
    struct emulator terminal;
    (void)state;
    put_card("a.mcr", &ps1_card_type, "ONE:1 TWO:1");
    require(emulator_start(&terminal, &(struct emulator_options){ 0 },
                           (const char *const[]){ DEXC_PROGRAM, "rm", "a.mcr", "TWO", NULL }));
    assert_true(emulator_wait_for(&terminal, "Delete TWO from a.mcr? [y/N]"));
    emulator_type(&terminal, "y\r");
    assert_true(emulator_wait_for(&terminal, "Deleted TWO"));
    assert_true(emulator_wait_for_exit(&terminal));
    emulator_stop(&terminal);
    assert_card_holds("a.mcr", &ps1_card_type, "ONE:1");
}

static void images_pass_through_pipes(void **state)
{
    (void)state;
    put_card("a.mpk", &n64_card_type, "NOTE:2");
    assert_int_equal(dexc("format b.mpk"), 0);
    assert_int_equal(dexc("backup sim:n64:a.mpk,speed=0 - --trace wire.log >piped"), 0);
    assert_int_equal(dexc("restore - sim:n64:b.mpk,speed=0 --yes <piped"), 0);
    assert_files_equal("a.mpk", "b.mpk");
    assert_int_equal(dexc("cp - NOTE - --format note <piped >one"), 0);
    assert_int_equal(dexc("ls - <one"), 0);
    assert_contains(program_output, "NOTE");
    assert_refused("rm - 1 --yes <piped", 1, "the input: this is not a card that can be changed");
    assert_refused("restore - b.mpk --yes", 1, "the input");
    assert_refused("backup a.mpk - >/dev/full", 1, "the disk is full");
    struct buffer trace = get_file("wire.log");
    assert_contains(buffer_text(&trace), "> 49 41 49 02 7f 00\n");
    buffer_release(&trace);
}

static void processes_that_change_one_image_at_once_lose_nothing(void **state)
{
    pid_t copies[6];
    (void)state;
    put_card("from", &ps1_card_type, "A:1 B:1 C:1 D:1 E:1 F:1");
    put_card("to", &ps1_card_type, "");
    for (size_t i = 0; i < ARRAY_LEN(copies); i++) {
        char line[32];
        text_format(line, sizeof line, "cp from %zu to", i + 1);
        copies[i] = dexc_start(line);
    }
    for (size_t i = 0; i < ARRAY_LEN(copies); i++)
        assert_int_equal(dexc_wait(copies[i]), 0);
    assert_card_holds("to", &ps1_card_type, "A:1 B:1 C:1 D:1 E:1 F:1");
}

static void check_exits_1_until_the_card_is_repaired(void **state)
{
    (void)state;
    put_card("a.mcr", &ps1_card_type, "ONE:1");
    struct buffer image = get_file("a.mcr");
    image.data[0x17F] ^= 1;
    put_file("a.mcr", image.data, image.size);
    buffer_release(&image);
    assert_int_equal(dexc("ls a.mcr"), 0);
    assert_contains(program_errors, "warning");
    assert_int_equal(dexc("check a.mcr"), 1);
    assert_contains(program_output, "checksum");
    assert_int_equal(dexc("check a.mcr --repair --yes"), 0);
    assert_int_equal(dexc("check a.mcr"), 0);
    assert_int_equal(dexc("history --json"), 0);
    assert_contains(program_output, "\"state\": \"done\"");
}

/* Starts a slow restore, and sends the signal once the card has begun to change. */
static int interrupt_a_restore(int number)
{
    put_card("card", &n64_card_type, "OLD:1");
    put_card("image", &n64_card_type, "NEW:60");
    struct buffer before = get_file("card");
    const pid_t pid = dexc_start("restore image sim:n64:card,speed=10 --yes");
    for (bool changed = false; !changed; usleep(1000)) {
        struct buffer now = get_file("card");
        changed = !bytes_equal(buffer_bytes(&now), buffer_bytes(&before));
        buffer_release(&now);
    }
    buffer_release(&before);
    kill(pid, number);
    return dexc_wait(pid);
}

static void a_signal_stops_at_a_safe_point_and_undo_follows(void **state)
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGKILL };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(numbers); i++) {
        assert_int_equal(interrupt_a_restore(numbers[i]),
                         numbers[i] == SIGKILL ? 128 + SIGKILL : 1);
        if (numbers[i] != SIGKILL)
            assert_contains(program_errors, "cancelled; the job stopped part of the way");
        assert_int_equal(dexc("undo sim:n64:card,speed=0 --yes"), 0);
        assert_card_holds("card", &n64_card_type, "OLD:1");
    }
}

static void a_hang_up_lets_the_job_run_to_its_end(void **state)
{
    (void)state;
    assert_int_equal(interrupt_a_restore(SIGHUP), 0);
    assert_files_equal("card", "image");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(wrong_usage_exits_2_and_suggests),
        scratch_test(every_command_has_help_with_an_example),
        scratch_test(the_manual_and_the_completions_know_every_word),
        scratch_test(ls_prints_the_promised_json),
        scratch_test(without_a_terminal_destroying_needs_yes),
        scratch_test(on_a_terminal_it_asks),
        scratch_test(images_pass_through_pipes),
        scratch_test(processes_that_change_one_image_at_once_lose_nothing),
        scratch_test(check_exits_1_until_the_card_is_repaired),
        scratch_test(a_signal_stops_at_a_safe_point_and_undo_follows),
        scratch_test(a_hang_up_lets_the_job_run_to_its_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
