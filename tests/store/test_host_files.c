/* Jobs on files that are on a share, in another program's hands, or on a slow disk. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/jobs.h"
#include "support/neighbour.h"

/* What a rename onto an existing file does. On all of them it deletes one that is open, and fails.
 */
enum share {
    SHARE_PLAIN,
    SHARE_REFUSES,
    SHARE_DELETES,
    SHARE_DELETES_AND_NEVER_RENAMES,
    SHARE_DELETES_AND_KEEPS_THE_NAME,
    SHARE_LOSES_THE_ANSWER,
};

static enum share share;
static uint32_t renames_onto_open_files;
static uint32_t opens_to_refuse_after_a_rename;
static uint32_t opens_to_refuse;
static atomic_bool disk_stalls;
static atomic_uint stalled_syncs;
static atomic_uint syncs_on_the_loop;
static void (*during_next_sync)(void);

static bool is_open_here(const char *path)
{
    struct stat file;
    struct stat open_file;
    for (int fd = 0; stat(path, &file) == 0 && fd < 256; fd++) {
        if (fstat(fd, &open_file) == 0 && open_file.st_dev == file.st_dev &&
            open_file.st_ino == file.st_ino)
            return true;
    }
    return false;
}

static int fail_with(int number)
{
    errno = number;
    return -1;
}

int renameat2(int oldfd, const char *old, int newfd, const char *new, unsigned int flags)
{
    const bool replacing = flags == 0 && file_exists(new);
    const bool open_here = is_open_here(old) || (replacing && is_open_here(new));
    renames_onto_open_files += open_here;
    if (replacing)
        opens_to_refuse = opens_to_refuse_after_a_rename;
    if (replacing && share == SHARE_REFUSES)
        return fail_with(EACCES);
    if (replacing && (open_here || (share != SHARE_PLAIN && share != SHARE_LOSES_THE_ANSWER))) {
        unlink(new);
        /* Nothing can be made under the name of a link. */
        if (share == SHARE_DELETES_AND_KEEPS_THE_NAME && symlink("nowhere/nothing", new) != 0)
            abort();
        return fail_with(EACCES);
    }
    if (share == SHARE_DELETES_AND_NEVER_RENAMES)
        return fail_with(EIO);
    const int result = (int)syscall(SYS_renameat2, oldfd, old, newfd, new, flags);
    return replacing && share == SHARE_LOSES_THE_ANSWER ? fail_with(ENOENT) : result;
}

int rename(const char *old, const char *new)
{
    return renameat2(AT_FDCWD, old, AT_FDCWD, new, 0);
}

int open(const char *file, int oflag, ...)
{
    va_list arguments;
    va_start(arguments, oflag);
    const int mode = oflag & O_CREAT ? va_arg(arguments, int) : 0;
    va_end(arguments);
    if (opens_to_refuse > 0 && strcmp(path_name(file), "card.mcr") == 0) {
        opens_to_refuse--;
        return fail_with(EBUSY);
    }
    return (int)syscall(SYS_openat, AT_FDCWD, file, oflag | O_LARGEFILE, mode);
}

int fsync(int fd)
{
    void (*action)(void) = during_next_sync;
    const bool on_the_loop = syscall(SYS_gettid) == getpid();
    (void)fd;
    during_next_sync = NULL;
    if (action)
        action();
    syncs_on_the_loop += on_the_loop;
    stalled_syncs += disk_stalls;
    while (disk_stalls && !on_the_loop)
        usleep(1000);
    return 0;
}

static int set_up(void **state)
{
    share = SHARE_PLAIN;
    renames_onto_open_files = opens_to_refuse = opens_to_refuse_after_a_rename = 0;
    require(jobs_setup(state) == 0);
    put_card("card.mcr", &ps1_card_type, "ONE:1 TWO:2");
    put_card("other.mcr", &ps1_card_type, "THREE:1");
    return 0;
}

static int tear_down(void **state)
{
    disk_stalls = false;
    neighbour_stop();
    return jobs_teardown(state);
}

static size_t count_files(const char *pattern)
{
    glob_t found = { 0 };
    glob(pattern, 0, NULL, &found);
    const size_t count = found.gl_pathc;
    globfree(&found);
    return count;
}

static enum dx_status remove_one(void)
{
    return DO(.kind = JOB_DELETE, .store = AT("card.mcr"), SAVES("ONE"));
}

static void nothing_is_open_during_a_rename(void **state)
{
    (void)state;
    assert_ok(remove_one());
    assert_card_holds("card.mcr", &ps1_card_type, "TWO:2");
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("other.mcr"), .backup.path = "card.mcr"));
    assert_files_equal("card.mcr", "other.mcr");

    /* A disk stays open in its place, also while it is replaced as a mere file. */
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("disk.ram")));
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("blank.ram")));
    assert_ok(DO(.kind = JOB_MAKE_FOLDER, .store = AT("disk.ram"), .make_folder.name = "NEW"));
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("blank.ram"), .backup.path = "disk.ram"));
    assert_files_equal("disk.ram", "blank.ram");
    assert_ok(DO(.kind = JOB_MAKE_FOLDER, .store = AT("disk.ram"), .make_folder.name = "NEW"));
    assert_int_equal(renames_onto_open_files, 0);
}

static void a_refused_rename_leaves_the_old_content_and_says_so(void **state)
{
    (void)state;
    share = SHARE_REFUSES;
    assert_fails(remove_one(), DX_ERR_ACCESS, "keeps its old content");
    assert_card_holds("card.mcr", &ps1_card_type, "ONE:1 TWO:2");
    assert_int_equal(count_files(".dexc-*"), 0);
}

static void the_new_content_gets_the_name_if_the_old_is_gone(void **state)
{
    static const enum share shares[] = { SHARE_DELETES, SHARE_DELETES_AND_NEVER_RENAMES,
                                         SHARE_LOSES_THE_ANSWER };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(shares); i++) {
        share = shares[i];
        assert_ok(remove_one());
        assert_card_holds("card.mcr", &ps1_card_type, "TWO:2");
        assert_ok(DO(.kind = JOB_UNDO, .store = AT("card.mcr")));
        assert_card_holds("card.mcr", &ps1_card_type, "ONE:1 TWO:2");
        assert_int_equal(count_files(".dexc-*"), 0);
    }
}

static void the_only_copy_is_kept_and_named_and_so_is_the_history(void **state)
{
    glob_t kept;
    (void)state;
    share = SHARE_DELETES_AND_KEEPS_THE_NAME;
    assert_fails(remove_one(), DX_ERR_UNCONFIRMED, "no longer under that name");
    assert_null(strstr(last_error.message, "nothing was written"));
    require(glob("recovered-*-card.mcr", 0, NULL, &kept) == 0);
    assert_contains(last_error.advice, kept.gl_pathv[0]);
    assert_card_holds(kept.gl_pathv[0], &ps1_card_type, "TWO:2");

    share = SHARE_PLAIN;
    require(unlink("card.mcr") == 0 && rename(kept.gl_pathv[0], "card.mcr") == 0);
    globfree(&kept);
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("card.mcr")));
    assert_card_holds("card.mcr", &ps1_card_type, "ONE:1 TWO:2");
}

static void a_replaced_file_that_is_misplaced_stays_in_the_history(void **state)
{
    (void)state;
    share = SHARE_DELETES_AND_KEEPS_THE_NAME;
    assert_fails(DO(.kind = JOB_BACKUP, .store = AT("other.mcr"), .backup.path = "card.mcr"),
                 DX_ERR_UNCONFIRMED, "recovered-");
    share = SHARE_PLAIN;
    require(unlink("card.mcr") == 0);
    assert_ok(DO(.kind = JOB_UNDO, .store = AT(".")));
    assert_card_holds("card.mcr", &ps1_card_type, "ONE:1 TWO:2");
}

static void a_file_that_is_being_written_is_refused_by_name(void **state)
{
    static const enum neighbour_hold holds[] = { HOLD_WRITING, HOLD_MAPPING };
    (void)state;
    for (size_t i = 0; i < ARRAY_LEN(holds); i++) {
        char named[64];
        text_format(named, sizeof named, "neighbour (process %d)",
                    neighbour_start("card.mcr", holds[i]));
        assert_fails(remove_one(), DX_ERR_BUSY, named);
        assert_fails(DO(.kind = JOB_BACKUP, .store = AT("other.mcr"), .backup.path = "card.mcr"),
                     DX_ERR_BUSY, named);
        assert_fails(DO(.kind = JOB_DELETE, .store = AT("."), SAVES("card.mcr")), DX_ERR_BUSY,
                     named);
        assert_ok(DO(.kind = JOB_BACKUP, .store = AT("card.mcr"), .backup.path = "copy.mcr"));
        assert_card_holds("card.mcr", &ps1_card_type, "ONE:1 TWO:2");
    }
    assert_ok(DO(.kind = JOB_FORMAT, .store = AT("disk.ram")));
    neighbour_start("disk.ram", HOLD_WRITING);
    assert_fails(DO(.kind = JOB_MAKE_FOLDER, .store = AT("disk.ram"), .make_folder.name = "NEW"),
                 DX_ERR_BUSY, "neighbour");
}

static void a_reader_and_an_empty_file_are_no_obstacle(void **state)
{
    (void)state;
    neighbour_start("card.mcr", HOLD_READING);
    assert_ok(remove_one());
    put_file("empty.mcr", "", 0);
    neighbour_start("empty.mcr", HOLD_WRITING);
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("card.mcr"), .backup.path = "empty.mcr"));
    assert_card_holds("empty.mcr", &ps1_card_type, "TWO:2");
}

static void start_a_writer(void)
{
    neighbour_start("card.mcr", HOLD_WRITING);
}

static void a_writer_that_comes_at_the_last_moment_is_seen(void **state)
{
    (void)state;
    during_next_sync = start_a_writer;
    assert_fails(file_store("card.mcr", hex("00"), FILE_REPLACE, &last_error), DX_ERR_BUSY,
                 "neighbour");
    assert_card_holds("card.mcr", &ps1_card_type, "ONE:1 TWO:2");
}

static void replace_the_card(void)
{
    put_card("card.new", &ps1_card_type, "FOUR:1");
    require(rename("card.new", "card.mcr") == 0);
}

static void what_the_history_has_not_seen_is_not_destroyed(void **state)
{
    (void)state;
    assert_ok(remove_one());
    during_next_sync = replace_the_card;
    assert_fails(DO(.kind = JOB_DELETE, .store = AT("."), SAVES("card.mcr")), DX_ERR_CHANGED,
                 "another program");
    during_next_sync = replace_the_card;
    assert_fails(DO(.kind = JOB_BACKUP, .store = AT("other.mcr"), .backup.path = "card.mcr"),
                 DX_ERR_CHANGED, "another program");
    assert_card_holds("card.mcr", &ps1_card_type, "FOUR:1");
}

static void a_drive_goes_on_while_the_disk_stalls(void **state)
{
    struct jobs *jobs = &the_jobs;
    (void)state;
    jobs_close_session(jobs);
    loop_destroy(jobs->loop);
    jobs->loop = loop_create(LOOP_REAL_TIME);
    jobs_open_session(jobs, &(struct session_options){ 0 });
    syncs_on_the_loop = stalled_syncs = 0;
    disk_stalls = true;
    struct job *edit = job_submit(jobs->queue, &(struct job_request){ .kind = JOB_DELETE,
                                                                      .store = AT("card.mcr"),
                                                                      .confirmed = true,
                                                                      SAVES("ONE") });
    while (stalled_syncs == 0)
        task_sleep(jobs->loop, MILLISECONDS(1));
    assert_ok(DO(.kind = JOB_LIST, .store = AT("sim:ps1:other.mcr,speed=0")));
    assert_int_equal(job_progress(edit).state, JOB_RUNNING);
    disk_stalls = false;
    assert_ok(jobs_wait(jobs, edit));
    assert_ok(DO(.kind = JOB_MOVE, .store = AT("card.mcr"), .copy.target = AT("new/folder/")));
    assert_ok(DO(.kind = JOB_BACKUP, .store = AT("card.mcr")));
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("new/folder")));
    assert_int_equal(syncs_on_the_loop, 0);
}

static void a_file_that_is_locked_for_a_moment_is_waited_for(void **state)
{
    (void)state;
    opens_to_refuse_after_a_rename = 3;
    share = SHARE_REFUSES;
    assert_fails(remove_one(), DX_ERR_ACCESS, "keeps its old content");
    share = SHARE_PLAIN;
    assert_ok(remove_one());
    assert_card_holds("card.mcr", &ps1_card_type, "TWO:2");
}

static void a_file_that_cannot_be_read_back_can_still_be_undone(void **state)
{
    (void)state;
    opens_to_refuse_after_a_rename = UINT32_MAX;
    assert_fails(DO(.kind = JOB_FORMAT, .store = AT("card.mcr")), DX_ERR_UNCONFIRMED,
                 "was written, but not read back");
    assert_null(strstr(last_error.message, "nothing was written"));
    opens_to_refuse = opens_to_refuse_after_a_rename = 0;
    assert_ok(DO(.kind = JOB_UNDO, .store = AT("card.mcr")));
    assert_card_holds("card.mcr", &ps1_card_type, "ONE:1 TWO:2");
}

#define host_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        host_test(nothing_is_open_during_a_rename),
        host_test(a_refused_rename_leaves_the_old_content_and_says_so),
        host_test(the_new_content_gets_the_name_if_the_old_is_gone),
        host_test(the_only_copy_is_kept_and_named_and_so_is_the_history),
        host_test(a_replaced_file_that_is_misplaced_stays_in_the_history),
        host_test(a_file_that_is_locked_for_a_moment_is_waited_for),
        host_test(a_file_that_cannot_be_read_back_can_still_be_undone),
        host_test(a_file_that_is_being_written_is_refused_by_name),
        host_test(a_reader_and_an_empty_file_are_no_obstacle),
        host_test(a_writer_that_comes_at_the_last_moment_is_seen),
        host_test(what_the_history_has_not_seen_is_not_destroyed),
        host_test(a_drive_goes_on_while_the_disk_stalls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
