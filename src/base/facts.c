#include "dexc/base/facts.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"

DX_PRINTF(1, 0) static struct fact_wording printable(const char *format, va_list arguments)
{
    struct fact_wording result;
    text_printable_format(result.text, sizeof result.text, format, arguments);
    return result;
}

/* The new fact is `fact` with copies of `text` and `detail`. */
static void add(struct facts *facts, struct fact fact, const char *text, const char *detail)
{
    if (!facts || facts->failed)
        return;
    struct fact *items = array_grow(facts->items, facts->count, &facts->capacity, sizeof *items);
    if (items)
        facts->items = items;
    fact.text = strdup(text);
    fact.detail = detail ? strdup(detail) : NULL;
    if (items && fact.text && (fact.detail || !detail)) {
        items[facts->count++] = fact;
        return;
    }
    facts->failed = true;
    free(fact.text);
    free(fact.detail);
}

void facts_add_text(struct facts *facts, const char *key, const char *label, const char *format,
                    ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(facts, (struct fact){ .key = key, .label = label, .kind = FACT_TEXT },
        printable(format, arguments).text, NULL);
    va_end(arguments);
}

void facts_add_number(struct facts *facts, const char *key, const char *label, uint64_t number,
                      const char *words_format, ...)
{
    const struct fact fact = { .key = key, .label = label, .kind = FACT_NUMBER, .number = number };
    va_list arguments;
    va_start(arguments, words_format);
    add(facts, fact, printable(words_format ? words_format : "", arguments).text, NULL);
    va_end(arguments);
}

void facts_add_flag(struct facts *facts, const char *key, const char *label, bool flag)
{
    add(facts, (struct fact){ .key = key, .label = label, .kind = FACT_FLAG, .flag = flag }, "",
        NULL);
}

static struct fact *find(const struct facts *facts, const char *key)
{
    for (size_t i = 0; facts && i < facts->count; i++) {
        if (strcmp(facts->items[i].key, key) == 0)
            return &facts->items[i];
    }
    return NULL;
}

void facts_add_all(struct facts *facts, const struct facts *more)
{
    for (size_t i = 0; i < more->count; i++) {
        const struct fact *fact = &more->items[i];
        if (!find(facts, fact->key))
            add(facts, *fact, fact->text, fact->detail);
    }
    if (facts)
        facts->failed |= more->failed;
}

void facts_add_main(struct facts *facts, const struct facts *more)
{
    uint32_t last = 0;
    for (size_t i = 0; i < more->count; i++)
        last = DX_MAX(last, more->items[i].main_rank);
    for (uint32_t rank = 1; rank <= last; rank++) {
        for (size_t i = 0; i < more->count; i++) {
            if (more->items[i].main_rank == rank)
                add(facts, more->items[i], more->items[i].text, NULL);
        }
    }
    if (facts)
        facts->failed |= more->failed;
}

void facts_set_detail(struct facts *facts, const char *key, const char *format, ...)
{
    struct fact *fact = find(facts, key);
    if (!fact)
        return;
    va_list arguments;
    va_start(arguments, format);
    free(fact->detail);
    fact->detail = strdup(printable(format, arguments).text);
    facts->failed |= !fact->detail;
    va_end(arguments);
}

void facts_mark_main(struct facts *facts, const char *key, uint32_t rank)
{
    struct fact *fact = find(facts, key);
    if (fact)
        fact->main_rank = rank;
}

const struct fact *facts_find(const struct facts *facts, const char *key)
{
    return find(facts, key);
}

const struct fact *facts_shown_at(const struct facts *facts, size_t index)
{
    for (size_t i = 0; i < facts->count; i++) {
        if (facts->items[i].label && index-- == 0)
            return &facts->items[i];
    }
    return NULL;
}

void facts_release(struct facts *facts)
{
    for (size_t i = 0; i < facts->count; i++) {
        free(facts->items[i].text);
        free(facts->items[i].detail);
    }
    free(facts->items);
    *facts = (struct facts){ 0 };
}

struct fact_wording fact_wording(const struct fact *fact)
{
    struct fact_wording result;
    char start[24] = "";
    if (fact->kind == FACT_NUMBER)
        text_format(start, sizeof start, "%" PRIu64, fact->number);
    else if (fact->kind == FACT_FLAG)
        text_copy(start, sizeof start, fact->flag ? "yes" : "no");
    text_format(result.text, sizeof result.text, "%s%s%s", start, fact->text,
                fact->detail ? fact->detail : "");
    return result;
}
