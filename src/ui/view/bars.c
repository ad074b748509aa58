/* The lines below the panes: jobs, notices and hints, and the function keys. */
#include <string.h>

#include "dexc/base/text.h"
#include "screen.h"
#include "ui/widget/prose.h"

enum { MOST_JOB_LINES = 3, MOST_NOTICE_LINES = 2, KEYS_ON_BAR = 10, PHASE_WIDTH = 9 };

/* Each names the first keys of up to three requests. */
struct hint {
    const char *format;
    const char *requests[3];
};

static const struct hint demo_hints[] = {
    { "Two simulated DexDrives. Press %s, then Enter, to copy a save across.", { "copy" } },
    { "%s changes pane, %s shows a save, and %s ejects or inserts the card.",
      { "other_pane", "view", "eject" } },
    { "%s opens an N64 pak, an iQue, a 64DD disk or a folder of card files.", { "open" } },
    { "The right-hand card has several pages: %s and %s turn them.",
      { "previous_page", "next_page" } },
    { "%s backs the card up, %s deletes, and %s undoes the last change.",
      { "backup", "delete", "undo" } },
};

static const struct hint hints[] = {
    { "%s changes pane, %s marks, and %s opens a device, a file or a folder.",
      { "other_pane", "mark", "open" } },
    { "Every write is read back, and %s undoes it. %s lists the history.", { "undo", "history" } },
    { "No function keys? Esc and then a digit does the same. %s has the menus.", { "menu" } },
    { "Type a few letters to go to a save. %s compares the panes.", { "compare" } },
    { "%s is a quick backup of the live saves. %s shows the deleted ones.",
      { "quick_backup", "show_deleted" } },
};

static const struct hint viewer_hint = { "%s and %s go to the other saves, and %s shows the bytes.",
                                         { "viewer_previous", "viewer_next", "viewer_hex" } };

static bool is_shown(const struct tracked_job *tracked, const struct monitor *monitor)
{
    return !tracked->unbidden && (tracked == monitor->jobs || tracked->shown.state != JOB_QUEUED);
}

static int job_lines(const struct ui *ui)
{
    int count = 0;
    for (const struct tracked_job *tracked = ui->monitor.jobs; tracked; tracked = tracked->next)
        count += is_shown(tracked, &ui->monitor);
    return DX_MIN(count, ui->canvas.height >= 20 ? MOST_JOB_LINES : 1);
}

static int message_lines(const struct ui *ui)
{
    if (ui->searching || ui->after_ctrl_x || ui->leaving != STAYING)
        return 1;
    if (ui->notice.text[0] == '\0')
        return job_lines(ui) > 0 ? 0 : 1;
    const bool fits = canvas_measure(&ui->canvas, ui->notice.text) <= ui->canvas.width - 2;
    return fits || ui->canvas.height < 20 ? 1 : MOST_NOTICE_LINES;
}

int status_height(const struct ui *ui)
{
    return job_lines(ui) + message_lines(ui);
}

static void draw_bar(struct canvas *canvas, struct rect rect, uint32_t permille)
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
static struct phrase job_remark(const struct ui *ui, const struct tracked_job *tracked, bool first,
                                int unseen)
{
    const uint32_t retries = tracked->shown.retries;
    if (retries > 0)
        return phrase("%u retr%s", retries, retries == 1 ? "y" : "ies");
    if (first && unseen > 0)
        return phrase("+%d queued", unseen);
    return first ? phrase("%s cancel", ui_key(ui, "cancel").text) : (struct phrase){ "" };
}

/* Where it must be cut, the destination is kept. */
static void draw_job_title(struct canvas *canvas, struct rect rect, const char *title)
{
    const char *arrow = strstr(title, " → ");
    const int whole_tail = arrow ? canvas_measure(canvas, arrow) : 0;
    const int tail = DX_MIN(whole_tail, rect.width * 2 / 5);
    const struct phrase head =
        phrase("%.*s", (int)(arrow ? (size_t)(arrow - title) : strlen(title)), title);
    const int used = canvas_text(canvas, rect.x, rect.y, rect.width - tail, ROLE_HINT, head.text);
    if (arrow)
        canvas_text(canvas, rect.x + used, rect.y, rect.width - used, ROLE_HINT, arrow);
}

static void draw_job(struct ui *ui, const struct tracked_job *tracked, struct rect line,
                     const char *remark)
{
    enum { REMARK_WIDTH = 12 };
    struct canvas *canvas = &ui->canvas;
    const struct phrase progress = progress_phrase(&tracked->shown);
    const int remark_width = line.width >= 70 ? REMARK_WIDTH : 0;
    const int figures = line.width >= 50 ? canvas_measure(canvas, progress.text) : 4;
    const int room = line.width - remark_width - figures - 2;
    const int title_width = canvas_measure(canvas, job_title(tracked->job));
    const int title = DX_MIN(title_width, room - DX_MAX(room / 4, 4));
    draw_job_title(canvas, (struct rect){ line.x, line.y, title, 1 }, job_title(tracked->job));
    draw_bar(canvas, (struct rect){ line.x + title + 1, line.y, room - title, 1 },
             tracked->shown.permille);
    canvas_text(canvas, line.x + room + 2, line.y, figures, ROLE_HINT,
                figures > 4 ? progress.text : phrase("%.4s", progress.text).text);
    canvas_field(canvas, line.x + line.width - remark_width, line.y, remark_width,
                 tracked->shown.retries > 0 ? ROLE_WARNING : ROLE_HINT, ALIGN_RIGHT, remark);
}

static void draw_jobs(struct ui *ui, struct rect area)
{
    int unseen = -area.height;
    for (const struct tracked_job *tracked = ui->monitor.jobs; tracked; tracked = tracked->next)
        unseen += !tracked->unbidden;
    int line = 0;
    for (const struct tracked_job *tracked = ui->monitor.jobs; tracked && line < area.height;
         tracked = tracked->next) {
        if (!is_shown(tracked, &ui->monitor))
            continue;
        draw_job(ui, tracked, (struct rect){ area.x, area.y + line, area.width, 1 },
                 job_remark(ui, tracked, line == 0, unseen).text);
        line++;
    }
}

static struct phrase hint_phrase(const struct ui *ui)
{
    const struct hint *hint = ui->demo ? &demo_hints[ui->hint_turn % ARRAY_LEN(demo_hints)]
                                       : &hints[ui->hint_turn % ARRAY_LEN(hints)];
    if (ui_in_viewer(ui))
        hint = &viewer_hint;
    struct phrase keys[ARRAY_LEN(hint->requests)] = { 0 };
    for (size_t i = 0; i < ARRAY_LEN(keys) && hint->requests[i]; i++) {
        keys[i] = ui_key(ui, hint->requests[i]);
        if (keys[i].text[0] == '\0')
            return keys[i];
    }
    return phrase(hint->format, keys[0].text, keys[1].text, keys[2].text);
}

static void draw_message(struct ui *ui, struct rect area)
{
    struct phrase text = ui->notice;
    enum role role = ui->notice_role;
    if (ui->leaving == LEAVING_NOW) {
        text = phrase("Stopping at a safe point…");
        role = ROLE_WARNING;
    } else if (ui->leaving == LEAVING_AFTER_JOBS) {
        text = phrase("Quitting when the jobs have ended. Any key stays.");
        role = ROLE_WARNING;
    } else if (ui->searching || ui->after_ctrl_x) {
        text = ui->searching ? phrase("Search: %s", ui->search) : phrase("Ctrl-x ");
        role = ROLE_HINT;
        ui->canvas.caret_x = area.x + canvas_measure(&ui->canvas, text.text);
        ui->canvas.caret_y = area.y;
    } else if (text.text[0] == '\0') {
        text = hint_phrase(ui);
        role = ROLE_HINT;
    }
    if (area.height == 1)
        canvas_text(&ui->canvas, area.x, area.y, area.width, role, text.text);
    else
        prose_draw(&ui->canvas, area, &(struct prose){ text.text, role, role, role, false }, 0);
}

void status_draw(struct ui *ui, struct rect area)
{
    canvas_fill(&ui->canvas, area, ROLE_HINT, " ");
    area = rect_inset(area, 1, 0);
    const int jobs = job_lines(ui);
    draw_jobs(ui, (struct rect){ area.x, area.y, area.width, jobs });
    if (area.height > jobs)
        draw_message(ui, (struct rect){ area.x, area.y + jobs, area.width, area.height - jobs });
}

static int key_start(const struct ui *ui, int index)
{
    return index == KEYS_ON_BAR ? ui->canvas.width : index * ui->canvas.width / KEYS_ON_BAR;
}

void key_bar_draw(struct ui *ui, bool in_viewer)
{
    struct canvas *canvas = &ui->canvas;
    const int y = canvas->height - 1;
    for (int i = 0; i < KEYS_ON_BAR; i++) {
        const struct request *request =
            keymap_find(&ui->settings.keymap, K_F0 + 1 + (uint32_t)i, in_viewer);
        const int x = key_start(ui, i);
        const int width = key_start(ui, i + 1) - x;
        const int digits = width >= 8 || i + 1 == KEYS_ON_BAR ? 2 : 1;
        struct phrase label = phrase("%.*s", DX_MAX(width - digits, 0),
                                     !request       ? ""
                                     : request->bar ? request->bar
                                                    : request->name);
        prose_capitalise(label.text);
        canvas_field(canvas, x, y, digits, ROLE_KEY_NUMBER, ALIGN_RIGHT, phrase("%d", i + 1).text);
        canvas_field(canvas, x + digits, y, width - digits, ROLE_KEY_LABEL, ALIGN_LEFT, label.text);
    }
}

uint32_t key_bar_key_at(const struct ui *ui, int x)
{
    int index = KEYS_ON_BAR - 1;
    while (index > 0 && x < key_start(ui, index))
        index--;
    return K_F0 + 1 + (uint32_t)index;
}
