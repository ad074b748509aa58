#include "markup.h"

#include <ctype.h>
#include <string.h>

#include "dexc/base/text.h"

enum { LINE_SIZE = 4096, LABEL_GAP = 2 };

struct writer {
    struct canvas *canvas;
    struct rect rect;
    bool centred;
    int line; /* counted from the first that is shown */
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

int markup_width(const struct canvas *canvas, const char *text)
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

static void put_span(struct writer *writer, int indent, int width, enum role role,
                     const char *start, const char *end)
{
    if (writer->line < 0 || writer->line >= writer->rect.height)
        return;
    char line[LINE_SIZE];
    text_format(line, sizeof line, "%.*s", (int)(end - start), start);
    const int spare = writer->centred ? width - span_width(writer->canvas, start, end) : 0;
    canvas_text(writer->canvas, writer->rect.x + indent + spare / 2, writer->rect.y + writer->line,
                width, role, line);
}

static void put_wrapped(struct writer *writer, int indent, enum role role, const char *start,
                        const char *end)
{
    const int width = writer->rect.width - indent;
    do {
        const char *stop = line_end(writer->canvas, start, end, width);
        put_span(writer, indent, width, role, start, stop);
        writer->line++;
        start = stop + strspn(stop, " ");
    } while (start < end);
}

int markup_draw(struct canvas *canvas, struct rect rect, struct markup_look look, const char *text,
                int first)
{
    struct writer writer = { canvas, rect, .line = -first };
    const int widest_label = label_width(canvas, text);
    const int labels = DX_MIN(widest_label, rect.width / 2);
    for (; *text != '\0'; text = next_paragraph(text)) {
        const char *tab = text + strcspn(text, "\t\n");
        const char *end = text + strcspn(text, "\n");
        writer.centred = look.centred;
        if (*text == '\f') {
            put_wrapped(&writer, 0, look.heading, text + 1, end);
        } else if (*tab == '\t') {
            writer.centred = false;
            put_span(&writer, 0, labels - 1, look.label, text, tab);
            put_wrapped(&writer, labels, look.text, tab + 1, end);
        } else {
            put_wrapped(&writer, 0, look.text, text, end);
        }
    }
    return writer.line + first;
}

int markup_height(const struct canvas *canvas, const char *text, int width)
{
    struct canvas empty = canvas_for_measuring(canvas);
    return markup_draw(&empty, (struct rect){ .width = width }, MARKUP_PLAIN(ROLE_PANEL), text, 0);
}

void markup_capitalise(char *sentence)
{
    const size_t letters = strspn(sentence, "abcdefghijklmnopqrstuvwxyz");
    if (letters > 0 && strchr(" ,", sentence[letters]) && !text_starts_with(sentence, "dexc "))
        sentence[0] = (char)toupper((unsigned char)sentence[0]);
}

void markup_add_sentence(struct buffer *text, const char *sentence)
{
    char line[LINE_SIZE];
    text_printable(sentence, line, sizeof line);
    markup_capitalise(line);
    const size_t length = strlen(line);
    const char *last_word = strrchr(line, ' ');
    /* A full stop after a path or a command would be copied with it. */
    const bool closed =
        length == 0 || strchr(".?!:", line[length - 1]) || (last_word && strpbrk(last_word, "/$"));
    buffer_printf(text, "%s%s\n", line, closed ? "" : ".");
}

void markup_add_lines(struct buffer *text, const struct lines *lines)
{
    for (size_t i = 0; i < lines->count; i++) {
        if (lines->count > 1)
            buffer_printf(text, "·\t");
        markup_add_sentence(text, lines->items[i]);
    }
}

void markup_add_facts(struct buffer *text, const struct facts *facts)
{
    const struct fact *fact = NULL;
    for (size_t i = 0; (fact = facts_shown_at(facts, i)); i++) {
        char value[LINE_SIZE];
        text_printable(fact_wording(fact).text, value, sizeof value);
        buffer_printf(text, "%s\t%s\n", fact->label, value);
    }
}

void markup_add_error(struct buffer *text, const struct dx_error *error)
{
    markup_add_sentence(text, error->message);
    if (error->advice[0] != '\0') {
        buffer_printf(text, "\n");
        markup_add_sentence(text, error->advice);
    }
}
