/* A J2534 04.04 library with one raw CAN channel, bridged to a socketcand server on loopback.
 *
 * WORD is the type it takes for "unsigned long". PASSTHRU_PORT names the server's port; with
 * PASSTHRU_11_BIT set it acts like a cable that cannot mix id lengths.
 */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { CAN = 5, ID_29_BIT = 0x100, ID_BOTH = 0x800, DEVICE = 41, CHANNEL = 42, MOST_FILTERS = 10 };
enum {
    NOT_SUPPORTED = 1, BAD_CHANNEL = 2, BAD_PROTOCOL = 3, BAD_FLAGS = 6, NOT_CONNECTED = 8, TIMEOUT = 9,
    BAD_MESSAGE = 10, TOO_MANY = 12, IN_USE = 14, EMPTY = 16, BAD_BITRATE = 25
};

typedef struct {
    WORD protocol, rx_status, tx_flags, timestamp, size, extra_index;
    unsigned char data[4128];
} Message;

static int server = -1, filter_count;
static struct { uint32_t mask, pattern; WORD flags; } filters[MOST_FILTERS];
static char input[4096];
static size_t input_length;

static long now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static int say(const char *text) { return send(server, text, strlen(text), MSG_NOSIGNAL) > 0; }

/* 1 with the next "< ... >" in `text`; 0 if none came in time; -1 if the server has gone. */
static int hear(char *text, long deadline_ms) {
    char *end;
    while (!(end = memchr(input, '>', input_length))) {
        struct pollfd waiting = {server, POLLIN, 0};
        long left_ms = deadline_ms - now_ms();
        if (poll(&waiting, 1, left_ms > 0 ? left_ms : 0) <= 0) return 0;
        ssize_t count = recv(server, input + input_length, sizeof input - input_length - 1, 0);
        if (count <= 0) return -1;
        input_length += count;
    }
    size_t length = end - input + 1;
    memcpy(text, input, length);
    text[length] = 0;
    memmove(input, end + 1, input_length -= length);
    return 1;
}

static uint32_t id_of(const Message *message) {
    uint32_t id;
    memcpy(&id, message->data, 4);
    return ntohl(id);
}

static int parse_frame(const char *text, Message *message) {
    char id[9], data[17] = "";
    if (sscanf(text, " < frame %8s %*s %16[0-9A-Fa-f]", id, data) < 1) return 0;
    uint32_t big_endian = htonl(strtoul(id, NULL, 16));
    *message = (Message){.protocol = CAN, .rx_status = strlen(id) > 3 ? ID_29_BIT : 0, .size = 4 + strlen(data) / 2};
    memcpy(message->data, &big_endian, 4);
    for (WORD i = 4; i < message->size; i++) sscanf(data + 2 * (i - 4), "%2hhx", &message->data[i]);
    for (int i = 0; i < filter_count; i++)
        if (filters[i].flags == message->rx_status && (id_of(message) & filters[i].mask) == filters[i].pattern)
            return 1;
    return 0;
}

long PassThruClose(WORD device) {
    close(server);
    server = -1;
    return 0;
}

long PassThruOpen(void *name, WORD *device) {
    char text[sizeof input];
    const char *port = getenv("PASSTHRU_PORT");
    if (server >= 0) return IN_USE;
    if (!port) return NOT_CONNECTED;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(atoi(port))};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    server = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(server, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    input_length = filter_count = 0;
    long deadline_ms = now_ms() + 10000;
    if (connect(server, (struct sockaddr *)&address, sizeof address) || hear(text, deadline_ms) < 1 ||
        !say("< open sim0 >") || hear(text, deadline_ms) < 1 || !say("< rawmode >") || hear(text, deadline_ms) < 1) {
        PassThruClose(DEVICE);
        return NOT_CONNECTED;
    }
    *device = DEVICE;
    return 0;
}

long PassThruConnect(WORD device, WORD protocol, WORD flags, WORD bitrate, WORD *channel) {
    if (device != DEVICE) return NOT_CONNECTED;
    if (protocol != CAN) return BAD_PROTOCOL;
    if (flags & ~(WORD)(ID_BOTH | ID_29_BIT) || (flags & ID_BOTH && getenv("PASSTHRU_11_BIT"))) return BAD_FLAGS;
    *channel = CHANNEL;
    return bitrate == 500000 ? 0 : BAD_BITRATE;
}

long PassThruDisconnect(WORD channel) { return channel == CHANNEL ? 0 : BAD_CHANNEL; }

long PassThruStartMsgFilter(WORD channel, WORD type, Message *mask, Message *pattern, Message *flow, WORD *id) {
    if (type != 1 || flow || mask->protocol != CAN || mask->size != 4 || pattern->size != 4) return BAD_MESSAGE;
    if (filter_count == MOST_FILTERS) return TOO_MANY;
    filters[filter_count].mask = id_of(mask);
    filters[filter_count].pattern = id_of(pattern);
    filters[filter_count].flags = mask->tx_flags;
    *id = filter_count++;
    return 0;
}

long PassThruWriteMsgs(WORD channel, Message *messages, WORD *count, WORD timeout_ms) {
    if (channel != CHANNEL) return BAD_CHANNEL;
    for (Message *message = messages; message < messages + *count; message++) {
        if (message->protocol != CAN || message->size < 4 || message->size > 12) return BAD_MESSAGE;
        char text[64];
        int digits = message->tx_flags & ID_29_BIT ? 8 : 3;
        int length = sprintf(text, "< send %0*X %d", digits, id_of(message), (int)message->size - 4);
        for (WORD i = 4; i < message->size; i++) length += sprintf(text + length, " %02X", message->data[i]);
        strcpy(text + length, " >");
        if (!say(text)) return NOT_CONNECTED;
    }
    return 0;
}

long PassThruReadMsgs(WORD channel, Message *messages, WORD *count, WORD timeout_ms) {
    char text[sizeof input];
    WORD asked = *count;
    long deadline_ms = now_ms() + timeout_ms;
    if (channel != CHANNEL) return BAD_CHANNEL;
    for (*count = 0; *count < asked; *count += parse_frame(text, &messages[*count])) {
        int heard = hear(text, deadline_ms);
        if (heard < 0) return NOT_CONNECTED;
        if (!heard) return !*count ? EMPTY : timeout_ms ? TIMEOUT : 0;
    }
    return 0;
}

long PassThruIoctl(WORD device, WORD request, void *in, WORD *out) {
    if (device != DEVICE || request != 3) return NOT_SUPPORTED;
    *out = 12600;
    return 0;
}

long PassThruReadVersion(WORD device, char *firmware, char *driver, char *api) {
    strcpy(firmware, "1.0");
    strcpy(driver, "2.0");
    strcpy(api, "04.04");
    return 0;
}

long PassThruGetLastError(char *text) {
    strcpy(text, "said the test library");
    return 0;
}
