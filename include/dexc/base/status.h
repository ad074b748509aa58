/* status.h - how a call ended: a status for the caller and a sentence for the user. */
#ifndef DEXC_BASE_STATUS_H
#define DEXC_BASE_STATUS_H

#define DX_PRINTF(string, first) __attribute__((format(printf, string, first)))

enum dx_status {
    DX_OK,
    DX_NEED_FRAMES, /* no failure: fetch what the medium now wants, then call again */
    DX_ERR_USAGE,   /* the request itself is wrong */
    DX_ERR_MEMORY,
    DX_ERR_IO,     /* the host's files */
    DX_ERR_ACCESS, /* no permission */
    DX_ERR_BUSY,   /* another program has the port or the file */
    DX_ERR_NOT_FOUND,
    DX_ERR_EXISTS,
    DX_ERR_FULL,
    DX_ERR_FORMAT, /* not a file of a known kind */
    DX_ERR_UNFORMATTED,
    DX_ERR_DAMAGED,
    DX_ERR_MISMATCH, /* the wrong console, size or card */
    DX_ERR_UNSUPPORTED,
    DX_ERR_PROTECTED, /* writing here is forbidden */
    DX_ERR_TIMEOUT,   /* worth another try */
    DX_ERR_PROTOCOL,  /* a garbled reply: worth another try */
    DX_ERR_NO_CARD,
    DX_ERR_UNPLUGGED,
    DX_ERR_CHANGED,     /* the card or file is, or may be, another one now */
    DX_ERR_BAD_FRAME,   /* this frame cannot be read, or does not hold what is written */
    DX_ERR_UNCONFIRMED, /* a file's old content may be gone, and the new is not sure */
    DX_ERR_CANCELLED,
};

enum { DX_MESSAGE_SIZE = 1024 };

/* `message` gives the cause and `advice`, which may be empty, what to try. Neither ends in a full
 * stop. Messages start in lower case, since the place's name is put in front of them. */
struct dx_error {
    enum dx_status status;
    char message[DX_MESSAGE_SIZE];
    char advice[DX_MESSAGE_SIZE / 2];
};

/* All of these accept a NULL `err`, and make the paths and names in a message safe to show. */
void dx_error_set(struct dx_error *err, enum dx_status status, const char *format, ...)
    DX_PRINTF(3, 4);
void dx_advise(struct dx_error *err, const char *format, ...) DX_PRINTF(2, 3);
/* Puts "TEXT: " in front of the message. */
void dx_prefix(struct dx_error *err, const char *format, ...) DX_PRINTF(2, 3);

/* Fills `err` and yields `status`. A macro, so that static analysis sees which status it is. */
#define DX_FAIL(err, status, ...)                                                                  \
    (dx_error_set((err), (status), __VA_ARGS__), (enum dx_status)(status))
#define DX_NO_MEMORY(err) DX_FAIL((err), DX_ERR_MEMORY, "out of memory")

/* The same with advice: DX_FAIL_ADVISING(err, status, "what to try", "the cause", ...). */
#define DX_FAIL_ADVISING(err, status, advice, ...)                                                 \
    (dx_error_set((err), (status), __VA_ARGS__), dx_advise((err), "%s", (advice)),                 \
     (enum dx_status)(status))

/* Declares a variable that is released when its block ends, by whichever return:
 *     DX_AUTO(buffer) text = { 0 };    calls buffer_release(&text) */
#define DX_AUTO(type) __attribute__((cleanup(type##_release))) struct type
/* Likewise for a pointer, where the type has a _destroy_at:
 *     DX_AUTO_POINTER(plan) plan = plan_create(card); */
#define DX_AUTO_POINTER(type) __attribute__((cleanup(type##_destroy_at))) struct type *

/* Returns from the calling function unless `call` gives DX_OK. Only where all that is held is
 * DX_AUTO. */
#define DX_TRY(call)                                                                               \
    do {                                                                                           \
        const enum dx_status tried_ = (call);                                                      \
        if (tried_ != DX_OK)                                                                       \
            return tried_;                                                                         \
    } while (0)

#endif
