#include "dexc/ui/ui.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "ui/action/actions.h"
#include "ui/widget/markup.h"

static const int caught_signals[] = {
    SIGHUP, SIGINT, SIGTERM, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH
};
/* Between two frames that no key asked for. */
static const int64_t frame_period = MILLISECONDS(20);

static void do_nothing(void *context)
{
    (void)context;
}

static void free_closed_forms(struct ui *ui)
{
    for (struct form **link = &ui->top_form; *link;) {
        struct form *form = *link;
        if (form->closed) {
            *link = form->below;
            form_release(form);
            free(form);
            ui->drawing_due = true;
        } else {
            link = &form->below;
        }
    }
}

static void update_form(struct ui *ui, struct form *form)
{
    if (form_card_has_gone(form)) {
        form->closed = true;
        ui_notify(ui, ROLE_WARNING, "%s: the card has changed, so nothing was done",
                  form->dialog.title.text);
    } else if (form->update) {
        form->update(ui, form);
    }
}

/* Catches up with the places, the jobs and the devices. Never waits. */
static void update(struct ui *ui)
{
    free_closed_forms(ui);
    pane_update(&ui->screen.panes[0]);
    pane_update(&ui->screen.panes[1]);
    follow_jobs(ui);
    if (ui_shows_only_panes(ui) && ui->leaving == STAYING) {
        show_new_devices(ui);
        offer_recovery(ui);
        fetch_disk_details(ui);
    }
    for (struct form *form = ui->top_form; form; form = form->below)
        update_form(ui, form);
    free_closed_forms(ui);
    update_viewer(ui);
    fill_menu(ui);
}

/* Previews are asked for once a frame, and not in each update: asking can itself wake the loop. */
static void fetch_previews(struct ui *ui)
{
    screen_fetch(&ui->screen, &ui->canvas);
    for (struct form *form = ui->top_form; form; form = form->below)
        comparison_fetch(&form->comparison);
}

static void lay_out(struct ui *ui)
{
    fill_labels(ui);
    screen_lay_out(&ui->screen, &ui->canvas);
    pane_fetch_titles(&ui->screen.panes[0]);
    pane_fetch_titles(&ui->screen.panes[1]);
    for (struct form *form = ui->top_form; form; form = form->below)
        dialog_lay_out(&form->dialog, &ui->canvas);
}

static void draw(struct ui *ui)
{
    const bool fits = !screen_is_too_small(&ui->canvas);
    loop_forbid_waits(ui->loop, true);
    if (fits)
        lay_out(ui);
    screen_draw(&ui->canvas, &ui->screen);
    form_draw(&ui->canvas, fits ? ui->top_form : NULL);
    terminal_show(ui->terminal, &ui->canvas);
    loop_forbid_waits(ui->loop, false);
}

static void draw_if_due(struct ui *ui)
{
    if (!ui->urgent && (!ui->drawing_due || timer_running(&ui->frame_timer)))
        return;
    if (!terminal_ready(ui->terminal, ui->urgent))
        return;
    ui->urgent = ui->drawing_due = false;
    fetch_previews(ui);
    update(ui);
    /* A key's frame keeps the icons as they are, so that it stays short. */
    if (!ui->settings.on[SETTING_ANIMATION])
        ui->canvas.animation_time = FOREVER;
    else if (!timer_running(&ui->animation_timer))
        ui->canvas.animation_time = loop_now(ui->loop);
    draw(ui);
    timer_start(ui->loop, &ui->frame_timer, frame_period, do_nothing, NULL);
    if (ui->canvas.next_frame_in != FOREVER && !timer_running(&ui->animation_timer))
        timer_start(ui->loop, &ui->animation_timer, ui->canvas.next_frame_in, ui_redraw, ui);
}

/* Esc waits for a digit only where function keys do something. */
static int64_t escape_delay(const struct ui *ui)
{
    return takes_function_keys(ui) ? MILLISECONDS(ui->settings.escape_delay) : 0;
}

static void on_signal(void *context, int number)
{
    struct ui *ui = context;
    if (!ui->terminal)
        return;
    ui->urgent = true;
    if (number == SIGHUP) {
        terminal_hang_up(ui->terminal);
    } else if (number == SIGTSTP) {
        ui->suspend_due = true;
    } else if (number == SIGWINCH || number == SIGCONT) {
        do_repaint(ui);
    } else {
        ui_leave(ui);
    }
}

static bool has_left(const struct ui *ui)
{
    if (terminal_gone(ui->terminal))
        return true;
    return !ui->tracker.jobs && (ui->leaving == LEAVING_NOW ||
                                 (ui->leaving == LEAVING_AFTER_JOBS && ui_shows_only_panes(ui)));
}

static void run(struct ui *ui)
{
    for (;;) {
        update(ui);
        struct input input;
        while (terminal_next_input(ui->terminal, escape_delay(ui), &input)) {
            take_input(ui, input);
            update(ui);
        }
        if (ui->suspend_due && !terminal_gone(ui->terminal)) {
            ui->suspend_due = false;
            terminal_suspend(ui->terminal, ui->suspend_group);
            ui->suspend_group = false;
            do_repaint(ui);
            continue;
        }
        draw_if_due(ui);
        if (has_left(ui))
            return;
        loop_turn(ui->loop);
    }
}

static void finish_unattended(struct ui *ui)
{
    job_queue_go_unattended(ui->tracker.queue);
    for (struct tracked_job *tracked = ui->tracker.jobs; tracked; tracked = tracked->next) {
        if (job_only_looks(tracked->job) || ui->demo)
            job_cancel(tracked->job);
    }
    while (job_queue_working(ui->tracker.queue))
        session_wait(ui->session, FOREVER);
}

static enum dx_status unknown_theme(const char *name, struct dx_error *err)
{
    DX_AUTO(lines) names = { 0 };
    DX_AUTO(buffer) list = { 0 };
    theme_names(&names);
    for (size_t i = 0; i < names.count; i++)
        buffer_printf(&list, "%s%s", i > 0 ? ", " : "", names.items[i]);
    dx_error_set(err, DX_ERR_USAGE, "there is no theme \"%s\"", name);
    dx_advise(err, "choose one of %s", buffer_text(&list));
    return DX_ERR_USAGE;
}

/* A theme that is named on the command line overrides NO_COLOR. */
static enum dx_status choose_theme(struct ui *ui, const char *named, struct lines *mistakes,
                                   struct dx_error *err)
{
    const char *no_colour = getenv("NO_COLOR");
    const char *name = named ? named : ui->settings.theme;
    if (!theme_load(name, ui->canvas.depth, &ui->theme, mistakes))
        return unknown_theme(name, err);
    ui->colourless = ui->canvas.depth == COLOURS_NONE || (no_colour && *no_colour && !named);
    if (ui->colourless)
        theme_load("monochrome", COLOURS_NONE, &ui->theme, NULL);
    return DX_OK;
}

static void open_places(struct ui *ui, const struct ui_options *options)
{
    const char *specs[] = { options->left, options->right };
    if (ui->demo)
        text_copy(ui->start_folder, PATH_MAX, ui->demo->folder);
    else if (!getcwd(ui->start_folder, PATH_MAX))
        text_copy(ui->start_folder, PATH_MAX, "/");
    ui->shows_new_devices = !specs[0] && !specs[1] && !ui->demo;
    for (int side = 0; side < 2; side++) {
        const char *usual = ui->demo ? ui->demo->places[side].spec : ui->start_folder;
        ui->screen.panes[side].show_deleted = ui->settings.on[SETTING_SHOW_DELETED];
        ui_open(ui, &ui->screen.panes[side], specs[side] ? specs[side] : usual);
        ui->screen.panes[side].automatic = ui->shows_new_devices;
    }
    if (ui->shows_new_devices)
        session_discover(ui->session, SEARCH_AND_FOLLOW);
}

/* Shows them, if there are any, and empties the list. */
static void show_lines(struct ui *ui, const char *title, struct lines *lines, bool alert)
{
    if (lines->count > 0)
        markup_add_lines(ui_open_message(ui, title, alert), lines);
    lines_release(lines);
}

/* The first frame goes out before any place is opened. */
static enum dx_status start(struct ui *ui, const struct ui_options *options, struct dx_error *err)
{
    DX_TRY(terminal_open(ui->loop, &ui->terminal, err));
    if (!terminal_fit(ui->terminal, &ui->canvas))
        return DX_NO_MEMORY(err);
    struct lines messages = { 0 };
    settings_load(&ui->settings, action_table, &messages);
    const enum dx_status status = choose_theme(ui, options->theme, &messages, err);
    show_lines(ui, "Mistakes in the settings", &messages, true);
    if (status != DX_OK)
        return status;
    ui->urgent = true;
    draw_if_due(ui);
    terminal_use_mouse(ui->terminal, ui->settings.on[SETTING_MOUSE]);

    if (ui->demo)
        DX_TRY(demo_fill(ui->demo, err));
    session_observe(ui->session, ui_redraw, ui);
    open_places(ui, options);
    job_queue_take_unattended_results(ui->tracker.queue, &messages);
    show_lines(ui, "While you were away", &messages, false);
    timer_start(ui->loop, &ui->frame_timer, frame_period / 5, do_nothing, NULL);
    ui->drawing_due = true;
    return DX_OK;
}

static void stop(struct ui *ui)
{
    for (struct form *form = ui->top_form; form; form = form->below)
        form->closed = true;
    free_closed_forms(ui);
    form_release(&ui->spare_form);
    buffer_release(&ui->screen.viewer.bytes.bytes);
    pane_release(&ui->screen.panes[0]);
    pane_release(&ui->screen.panes[1]);
    if (ui->terminal && terminal_gone(ui->terminal))
        finish_unattended(ui);
    while (ui->tracker.jobs)
        tracker_remove(&ui->tracker.jobs);
    struct terminal *terminal = ui->terminal;
    ui->terminal = NULL;
    terminal_close(terminal);
    session_finish_chores(ui->session);
    session_observe(ui->session, NULL, NULL);
    timer_stop(&ui->progress_timer);
    timer_stop(&ui->typing_timer);
    timer_stop(&ui->frame_timer);
    timer_stop(&ui->animation_timer);
    canvas_release(&ui->canvas);
    choices_release(&ui->ended_jobs);
    lines_release(&ui->seen_devices[0]);
    lines_release(&ui->seen_devices[1]);
}

enum dx_status ui_run(struct session *session, struct job_queue *jobs,
                      const struct ui_options *options, struct dx_error *err)
{
    struct loop *loop = session_loop(session);
    struct ui *ui = calloc(1, sizeof *ui);
    if (!ui)
        return DX_NO_MEMORY(err);
    ui->loop = loop;
    ui->session = session;
    ui->tracker.queue = jobs;
    ui->demo = options->demo;
    ui->canvas.theme = &ui->theme;
    /* Before curses starts, or it would put in handlers of its own. */
    for (size_t i = 0; i < ARRAY_LEN(caught_signals); i++)
        loop_catch_signal(loop, caught_signals[i], on_signal, ui);
    enum dx_status status = start(ui, options, err);
    if (status == DX_OK)
        run(ui);
    const bool hung_up = ui->terminal && terminal_gone(ui->terminal);
    stop(ui);
    for (size_t i = 0; i < ARRAY_LEN(caught_signals); i++)
        loop_catch_signal(loop, caught_signals[i], NULL, NULL);
    /* The shell passes the hang-up on a moment later, when the devices are still being closed. */
    if (hung_up)
        signal(SIGHUP, SIG_IGN);
    if (status == DX_OK && ui->exit_error.status != DX_OK) {
        *err = ui->exit_error;
        status = err->status;
    }
    free(ui);
    return status;
}

void ui_read_never_probe(struct lines *ports, struct lines *mistakes)
{
    settings_read_never_probe(ports, mistakes);
}
