#include "support/unit.h"

#include <ctype.h>
#include <unistd.h>

struct dx_error last_error;
static char scratch[PATH_MAX];

void check_status(enum dx_status got, enum dx_status wanted, const char *words, const char *file,
                  int line)
{
    if (got != wanted) {
        print_error("status %d, not %d: %s\n", got, wanted, got ? last_error.message : "success");
        _fail(file, line);
    }
    if (words && !strstr(last_error.advice, words))
        check_contains(last_error.message, words, file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (!text || !strstr(text, part)) {
        fprintf(stderr, "\"%s\" is not in:\n%s\n", part, text ? text : "(null)");
        _fail(file, line);
    }
}

const char *shown_fact(const struct facts *facts, const char *label)
{
    static struct fact_wording wording;
    const struct fact *fact = NULL;
    for (size_t i = 0; (fact = facts_shown_at(facts, i)); i++) {
        if (strcmp(fact->label, label) == 0) {
            wording = fact_wording(fact);
            return wording.text;
        }
    }
    return NULL;
}

bool lines_mention(const struct lines *lines, const char *part)
{
    for (size_t i = 0; i < lines->count; i++) {
        if (strstr(lines->items[i], part))
            return true;
    }
    return false;
}

int scratch_setup(void **state)
{
    static const char *const folders[][2] = { { "HOME", "." },
                                              { "XDG_CONFIG_HOME", ".config" },
                                              { "XDG_STATE_HOME", ".state" },
                                              { "XDG_DATA_HOME", ".data" } };
    (void)state;
    const char *temporary = getenv("TMPDIR");
    path_join(temporary ? temporary : "/tmp", "dexc-test-XXXXXX", scratch);
    if (!mkdtemp(scratch) || chdir(scratch) != 0)
        return -1;
    for (size_t i = 0; i < ARRAY_LEN(folders); i++) {
        char path[PATH_MAX];
        path_join(scratch, folders[i][1], path);
        setenv(folders[i][0], i == 0 ? scratch : path, 1);
    }
    /* Keeps every program that a test starts away from this machine's own ports. */
    setenv("DEXC_NO_PROBE", "1", 1);
    return 0;
}

int scratch_teardown(void **state)
{
    (void)state;
    const int left = chdir("/");
    folder_remove_tree(scratch);
    return left;
}

void put_file(const char *path, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    require(file);
    assert_int_equal(size ? fwrite(data, 1, size, file) : 0, size);
    assert_int_equal(fclose(file), 0);
}

struct buffer get_file(const char *path)
{
    struct buffer content = { 0 };
    assert_ok(file_read(path, &content, &last_error));
    return content;
}

struct bytes hex(const char *digits)
{
    static uint8_t ring[8][1024];
    static size_t next;
    uint8_t *out = ring[next++ % ARRAY_LEN(ring)];
    size_t size = 0;
    for (; *digits; digits++) {
        if (isspace((unsigned char)*digits))
            continue;
        require(isxdigit((unsigned char)digits[0]) && isxdigit((unsigned char)digits[1]));
        require(size < sizeof ring[0]);
        out[size++] = (uint8_t)strtoul((char[]){ digits[0], digits[1], 0 }, NULL, 16);
        digits++;
    }
    return (struct bytes){ out, size };
}

uint32_t random_below(uint64_t *state, uint32_t limit)
{
    *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)((*state >> 32) * limit >> 32);
}

void random_fill(uint64_t *state, uint8_t *out, size_t size)
{
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)random_below(state, 256);
}
