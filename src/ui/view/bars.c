#include "bars.h"

#include <string.h>

#include "ui/term/key.h"
#include "ui/widget/markup.h"

enum { MOST_NOTICE_LINES = 2, PHASE_WIDTH = 9, REMARK_WIDTH = 12, TALL_SCREEN = 20 };

static int job_lines(const struct canvas *canvas, const struct bars *bars)
{
    return DX_MIN(bars->job_count, canvas->height >= TALL_SCREEN ? MOST_JOB_BARS : 1);
}

static int message_lines(const struct canvas *canvas, const struct bars *bars)
{
    const struct message *message = &bars->message;
    if (message->kind == MESSAGE_HINT && bars->job_count > 0)
        return 0;
    const bool wraps = message->kind == MESSAGE_NOTICE && canvas->height >= TALL_SCREEN &&
                       canvas_measure(canvas, message->text.text) > canvas->width - 2;
    return wraps ? MOST_NOTICE_LINES : 1;
}

int bars_height(const struct canvas *canvas, const struct bars *bars)
{
    return job_lines(canvas, bars) + message_lines(canvas, bars) + 1;
}

static void draw_progress(struct canvas *canvas, struct rect rect, uint32_t permille)
{
    const int halves = (int)DX_MIN(permille, 1000) * rect.width * 2 / 1000;
    canvas_fill(canvas, rect, ROLE_PROGRESS, "░");
    canvas_fill(canvas, (struct rect){ rect.x, rect.y, halves / 2, 1 }, ROLE_PROGRESS, "█");
    canvas_fill(canvas, (struct rect){ rect.x + halves / 2, rect.y, halves % 2, 1 }, ROLE_PROGRESS,
                "▌");
}

static struct phrase progress_phrase(const struct job_progress *progress)
{
    const char *phase = progress->cancelling            ? "stopping"
                        : progress->state == JOB_QUEUED ? "waiting"
                        : progress->state == JOB_ASKING ? "asking"
                                                        : progress->phase;
    const long long seconds = (progress->time_left + SECONDS(1) - 1) / SECONDS(1);
    const struct phrase left = phrase("%lld:%02lld left", seconds / 60, seconds % 60);
    return phrase("%3u%% %-*s %9s", progress->permille / 10, PHASE_WIDTH, phase ? phase : "",
                  progress->time_left >= 0 ? left.text : "");
}

/* What ends the line: the retries matter most, then what is waiting, then how to stop. */
static struct phrase job_remark(const struct canvas *canvas, const struct bars *bars, int index)
{
    const uint32_t retries = bars->jobs[index].progress.retries;
    const int unseen = bars->all_jobs - job_lines(canvas, bars);
    if (retries > 0)
        return phrase("%u retr%s", retries, retries == 1 ? "y" : "ies");
    if (index > 0)
        return (struct phrase){ "" };
    return unseen > 0 ? phrase("+%d queued", unseen) : phrase("%s cancel", bars->cancel_key.text);
}

/* Where it must be cut, the destination is kept. */
static void draw_job_title(struct canvas *canvas, struct rect rect, const struct job_bar *job)
{
    const char *destination = job->title + job->title_head;
    const int tail = DX_MIN(canvas_measure(canvas, destination), rect.width * 2 / 5);
    const struct phrase head = phrase("%.*s", (int)job->title_head, job->title);
    const int used = canvas_text(canvas, rect.x, rect.y, rect.width - tail, ROLE_HINT, head.text);
    canvas_text(canvas, rect.x + used, rect.y, rect.width - used, ROLE_HINT, destination);
}

static void draw_job(struct canvas *canvas, const struct job_bar *job, struct rect line,
                     const char *remark)
{
    const struct phrase progress = line.width >= 50 ? progress_phrase(&job->progress)
                                                    : phrase("%3u%%", job->progress.permille / 10);
    const int remark_width = line.width >= 70 ? REMARK_WIDTH : 0;
    const int figures = canvas_measure(canvas, progress.text);
    const int room = line.width - remark_width - figures - 2;
    const int title_width = canvas_measure(canvas, job->title);
    const int title = DX_MIN(title_width, room - DX_MAX(room / 4, 4));
    draw_job_title(canvas, (struct rect){ line.x, line.y, title, 1 }, job);
    draw_progress(canvas, (struct rect){ line.x + title + 1, line.y, room - title, 1 },
                  job->progress.permille);
    canvas_text(canvas, line.x + room + 2, line.y, figures, ROLE_HINT, progress.text);
    canvas_field(canvas, line.x + line.width - remark_width, line.y, remark_width,
                 job->progress.retries > 0 ? ROLE_WARNING : ROLE_HINT, ALIGN_RIGHT, remark);
}

static void draw_message(struct canvas *canvas, const struct message *message, struct rect area)
{
    if (message->kind == MESSAGE_TYPING) {
        canvas->caret_x = area.x + canvas_measure(canvas, message->text.text);
        canvas->caret_y = area.y;
    }
    if (area.height == 1)
        canvas_text(canvas, area.x, area.y, area.width, message->role, message->text.text);
    else
        markup_draw(canvas, area, MARKUP_PLAIN(message->role), message->text.text, 0);
}

static int key_start(const struct canvas *canvas, int index)
{
    return index * canvas->width / KEYS_ON_BAR;
}

static void draw_keys(struct canvas *canvas, const struct bars *bars)
{
    const int y = canvas->height - 1;
    for (int i = 0; i < KEYS_ON_BAR; i++) {
        const int x = key_start(canvas, i);
        const int width = key_start(canvas, i + 1) - x;
        const int digits = width >= 8 || i + 1 == KEYS_ON_BAR ? 2 : 1;
        struct phrase label = phrase("%.*s", DX_MAX(width - digits, 0), bars->key_labels[i]);
        markup_capitalise(label.text);
        canvas_field(canvas, x, y, digits, ROLE_KEY_NUMBER, ALIGN_RIGHT, phrase("%d", i + 1).text);
        canvas_field(canvas, x + digits, y, width - digits, ROLE_KEY_LABEL, ALIGN_LEFT, label.text);
    }
}

void bars_draw(struct canvas *canvas, const struct bars *bars)
{
    const int height = bars_height(canvas, bars);
    struct rect line = { 1, canvas->height - height, canvas->width - 2, 1 };
    canvas_fill(canvas, (struct rect){ 0, line.y, canvas->width, height }, ROLE_HINT, " ");
    for (int i = 0; i < job_lines(canvas, bars); i++, line.y++)
        draw_job(canvas, &bars->jobs[i], line, job_remark(canvas, bars, i).text);
    line.height = message_lines(canvas, bars);
    draw_message(canvas, &bars->message, line);
    draw_keys(canvas, bars);
}

uint32_t key_bar_key_at(const struct canvas *canvas, int x)
{
    int index = KEYS_ON_BAR - 1;
    while (index > 0 && x < key_start(canvas, index))
        index--;
    return K_F0 + 1 + (uint32_t)index;
}
