/* HTTP through libcurl, for one thread: one request at a time, whose body the caller reads at its own pace.
 */
#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/strlist.h"

struct http;

#define AUTO_HTTP AUTO(http_release)

struct url {
    char *origin;    /* "https://host:443" */
    char *authority; /* "host", or "host:port" where the URL has a port */
    bool plain;      /* http:// */
    bool loopback;
};

#define AUTO_URL AUTO(url_release)

/* A NULL `form` makes it a GET. */
struct http_request {
    const char *url;
    const struct strlist *headers;
    const char *form;
};

/* `authorities` holds certificates to trust in place of the system's, or is empty. It must outlive the
 * result. */
NEVER_NULL struct http *http_new(const struct buffer *authorities);
void http_release(struct http **http);

/*
 * Returns the status once the headers are in, or -1. Redirects are not followed. The error's code is
 * EHOSTUNREACH if there was no connection or no answer, EPROTO if the server does not speak TLS, EACCES if
 * its certificate is not trusted, and otherwise ECONNRESET.
 */
int http_begin(struct http *http, const struct http_request *request, struct error *err);
/* Of the last response, until the next request; or NULL. */
const char *http_header(const struct http *http, const char *name);
/* Where a redirect leads, as a whole URL; or NULL. The caller frees the result. */
char *http_location(const struct http *http);
/* The next piece of the body, valid until the next call. Returns its length: 0 at the end, and -1 on failure.
 */
ssize_t http_read(struct http *http, const void **data, struct error *err);
bool http_read_all(struct http *http, size_t limit, struct buffer *body, struct error *err);

/* Only http:// and https:// pass. */
bool url_parse(struct url *url, const char *text, struct error *err);
void url_release(struct url *url);
/* Adds "name=value" to a query or a form, with the separator it needs. */
void url_add_parameter(struct buffer *query, const char *name, const char *value);
/* The file of certificates that libcurl trusts unless told otherwise, or NULL. */
const char *http_system_authorities(void);
