#include "prose.h"

#include <ctype.h>
#include <string.h>

#include "dexc/base/text.h"

enum { LINE_SIZE = 4096, LABEL_GAP = 2 };

struct typesetter {
    struct canvas *canvas;
    struct rect rect;
    int line; /* counted from the first that is shown */
    bool centred;
};

static int span_width(const struct canvas *canvas, const char *start, const char *end)
{
    int width = 0;
    while (start < end)
        width += canvas_step(canvas, &start);
    return width;
}

static const char *next_paragraph(const char *text)
{
    text += strcspn(text, "\n");
    return text + (*text == '\n');
}

static int label_width(const struct canvas *canvas, const char *text)
{
    int widest = 0;
    for (; *text != '\0'; text = next_paragraph(text)) {
        const char *end = text + strcspn(text, "\t\n");
        const int width = *end == '\t' ? span_width(canvas, text, end) + LABEL_GAP : 0;
        widest = DX_MAX(widest, width);
    }
    return widest;
}

int prose_width(const struct canvas *canvas, const char *text)
{
    const int labels = label_width(canvas, text);
    int widest = 0;
    for (; *text != '\0'; text = next_paragraph(text)) {
        const char *tab = text + strcspn(text, "\t\n");
        const char *end = text + strcspn(text, "\n");
        const int width = *tab == '\t' ? labels + span_width(canvas, tab + 1, end)
                                       : span_width(canvas, text, end);
        widest = DX_MAX(widest, width);
    }
    return widest;
}

/* After a space if there is one, else after a slash, else wherever the room ends. */
static const char *line_end(const struct canvas *canvas, const char *start, const char *end,
                            int width)
{
    const char *space = NULL;
    const char *slash = NULL;
    for (const char *at = start; at < end;) {
        const char *here = at;
        width -= canvas_step(canvas, &at);
        if (*here == ' ' && here > start)
            space = here;
        if (width < 0)
            return space ? space : slash ? slash : here > start ? here : at;
        if (*here == '/' && here > start)
            slash = at;
    }
    return end;
}

static void put_span(struct typesetter *setter, int indent, int width, enum role role,
                     const char *start, const char *end)
{
    if (setter->line < 0 || setter->line >= setter->rect.height)
        return;
    char line[LINE_SIZE];
    text_format(line, sizeof line, "%.*s", (int)(end - start), start);
    const int spare = setter->centred ? width - span_width(setter->canvas, start, end) : 0;
    canvas_text(setter->canvas, setter->rect.x + indent + spare / 2, setter->rect.y + setter->line,
                width, role, line);
}

static void put_wrapped(struct typesetter *setter, int indent, enum role role, const char *start,
                        const char *end)
{
    const int width = setter->rect.width - indent;
    do {
        const char *stop = line_end(setter->canvas, start, end, width);
        put_span(setter, indent, width, role, start, stop);
        setter->line++;
        start = stop + strspn(stop, " ");
    } while (start < end);
}

int prose_draw(struct canvas *canvas, struct rect rect, const struct prose *prose, int first)
{
    struct typesetter setter = { canvas, rect, -first, prose->centred };
    const int widest_label = label_width(canvas, prose->text);
    const int labels = DX_MIN(widest_label, rect.width / 2);
    for (const char *text = prose->text; *text != '\0'; text = next_paragraph(text)) {
        const char *tab = text + strcspn(text, "\t\n");
        const char *end = text + strcspn(text, "\n");
        setter.centred = prose->centred;
        if (*text == '\f') {
            put_wrapped(&setter, 0, prose->heading_role, text + 1, end);
        } else if (*tab == '\t') {
            setter.centred = false;
            put_span(&setter, 0, labels - 1, prose->label_role, text, tab);
            put_wrapped(&setter, labels, prose->role, tab + 1, end);
        } else {
            put_wrapped(&setter, 0, prose->role, text, end);
        }
    }
    return setter.line + first;
}

void prose_capitalise(char *sentence)
{
    const size_t letters = strspn(sentence, "abcdefghijklmnopqrstuvwxyz");
    if (letters > 0 && strchr(" ,", sentence[letters]) && !text_starts_with(sentence, "dexc "))
        sentence[0] = (char)toupper((unsigned char)sentence[0]);
}

void prose_add_sentence(struct buffer *text, const char *sentence)
{
    char line[LINE_SIZE];
    text_printable(sentence, line, sizeof line);
    prose_capitalise(line);
    const size_t length = strlen(line);
    const char *last_word = strrchr(line, ' ');
    /* A full stop after a path or a command would be copied with it. */
    const bool closed =
        length == 0 || strchr(".?!:", line[length - 1]) || (last_word && strpbrk(last_word, "/$"));
    buffer_printf(text, "%s%s\n", line, closed ? "" : ".");
}

void prose_add_lines(struct buffer *text, const struct lines *lines)
{
    for (size_t i = 0; i < lines->count; i++) {
        if (lines->count > 1)
            buffer_printf(text, "·\t");
        prose_add_sentence(text, lines->items[i]);
    }
}

void prose_add_facts(struct buffer *text, const struct facts *facts)
{
    const struct fact *fact = NULL;
    for (size_t i = 0; (fact = facts_shown_at(facts, i)); i++) {
        char value[LINE_SIZE];
        text_printable(fact_wording(fact).text, value, sizeof value);
        buffer_printf(text, "%s\t%s\n", fact->label, value);
    }
}

void prose_add_error(struct buffer *text, const struct dx_error *error)
{
    prose_add_sentence(text, error->message);
    if (error->advice[0] != '\0') {
        buffer_printf(text, "\n");
        prose_add_sentence(text, error->advice);
    }
}
