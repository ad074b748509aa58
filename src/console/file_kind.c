#include "file_kind.h"

#include <string.h>

#include "dexc/card/format_helpers.h"

enum { TEXT_SAMPLE = 1024 };

static const char unpack[] = "unpack it, and open the file inside";
static const char ps2[] = "only saves of the first PlayStation are supported";
static const char cartridge[] = "it belongs to the game's cartridge, not to a Controller Pak";
static const char download[] = "if it was downloaded, fetch the file itself and not its page";

static const struct file_kind kinds[] = {
    { 0, SIGNATURE("\0VSP"), "a PlayStation 2 save", ps2 },
    { 0, SIGNATURE("Ps2PowerSave"), "a PlayStation 2 save", ps2 },
    { 0, SIGNATURE("CFU\0"), "a PlayStation 2 save", ps2 },
    { 0, SIGNATURE("\x27\x84\0\0"), "a PlayStation 2 save", ps2 },
    { 4, SIGNATURE("SharkPortSave"), "a PlayStation 2 save", ps2 },
    { 0, SIGNATURE("Sony PS2 Memory Card Format"), "a PlayStation 2 memory card", ps2 },
    { 0, SIGNATURE("\x80\x37\x12\x40"), "a Nintendo 64 ROM", NULL },
    { 0, SIGNATURE("\x37\x80\x40\x12"), "a Nintendo 64 ROM", NULL },
    { 0, SIGNATURE("\x40\x12\x37\x80"), "a Nintendo 64 ROM", NULL },
    { 0, SIGNATURE("\x80\x27\x07\x40"), "the ROM of a 64DD drive", NULL },
    { 0, SIGNATURE("NES\x1A"), "an NES ROM", NULL },
    { 4, SIGNATURE("\x24\xFF\xAE\x51\x69\x9A"), "a Game Boy Advance ROM", NULL },
    { 0x104, SIGNATURE("\xCE\xED\x66\x66\xCC\x0D"), "a Game Boy ROM", NULL },
    { 0, SIGNATURE("PS-X EXE"), "a PlayStation program", NULL },
    { 0, SIGNATURE("\0PBP"), "a PSP game", NULL },
    { 0, SIGNATURE("\0PSF"), "the description of a PSP or PS3 save",
      "the card is the .VMP or .VM1 file beside it" },
    { 0, SIGNATURE("\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0"), "a CD image", NULL },
    { 0x8001, SIGNATURE("CD001"), "a CD image", NULL },
    { 0, SIGNATURE("MComprHD"), "a CD image", NULL },
    { 0, SIGNATURE("RASTATE"), "an emulator's save state", NULL },
    { 0, SIGNATURE("M64+SAVE"), "an emulator's save state", NULL },
    { 0, SIGNATURE("DUCC"), "an emulator's save state", NULL },
    { 0, SIGNATURE("PK\3\4"), "a ZIP archive", unpack },
    { 0, SIGNATURE("PK\5\6"), "a ZIP archive", unpack },
    { 0, SIGNATURE("7z\xBC\xAF\x27\x1C"), "a 7z archive", unpack },
    { 0, SIGNATURE("Rar!\x1A\7"), "a RAR archive", unpack },
    { 0, SIGNATURE("\x1F\x8B\x08"), "a gzip file", unpack },
    { 0, SIGNATURE("\3757zXZ\0"), "an xz file", unpack },
    { 0, SIGNATURE("\x28\xB5\x2F\xFD"), "a Zstandard file", unpack },
    { 4, SIGNATURE("1AY&SY"), "a bzip2 file", unpack },
    { 257, SIGNATURE("ustar"), "a tar archive", unpack },
    { 0, SIGNATURE("\x89PNG"), "a PNG picture", NULL },
    { 0, SIGNATURE("\xFF\xD8\xFF"), "a JPEG picture", NULL },
    { 0, SIGNATURE("GIF8"), "a GIF picture", NULL },
    { 8, SIGNATURE("WEBPVP8"), "a WebP picture", NULL },
    { 0, SIGNATURE("%PDF-"), "a PDF document", NULL },
    { 0, SIGNATURE("\177ELF"), "a program", NULL },
    { 0, SIGNATURE("MZ\x90\0"), "a Windows program", NULL },
    { 0, SIGNATURE("\0\5\x16\7"), "what macOS keeps beside a file",
      "open the file whose name lacks the ._" },
    { 0, SIGNATURE("version https://git-lfs"), "a Git LFS pointer", download },
    { 512, { 0 }, "a cartridge's EEPROM save", cartridge },
    { 2048, { 0 }, "a cartridge's EEPROM save", cartridge },
    { 32768, { 0 }, "a cartridge's SRAM save", cartridge },
    { 98304, { 0 }, "a cartridge's SRAM save", cartridge },
    { 131072, { 0 }, "a cartridge's FlashRAM save", cartridge },
    { 296960, { 0 }, "a RetroArch save with cartridge data but no formatted pak", cartridge },
};

const struct file_kind *file_kind_at(size_t index)
{
    return index < ARRAY_LEN(kinds) ? &kinds[index] : NULL;
}

static enum dx_status refuse_as(const char *what, const char *advice, struct dx_error *err)
{
    return DX_FAIL_ADVISING(err, DX_ERR_FORMAT, advice ? advice : "",
                            "not a memory card or save: it seems to be %s", what);
}

static bool is_text(struct bytes file)
{
    if (bytes_have(file, 0, (struct bytes)SIGNATURE("\xFF\xFE")) && file.size > 3)
        return file.data[2] != 0 && file.data[3] == 0;
    for (size_t i = 0; i < DX_MIN(file.size, TEXT_SAMPLE); i++) {
        const uint8_t byte = file.data[i];
        if ((byte < ' ' && (byte < '\t' || byte > '\r')) || byte == 0xFF)
            return false;
    }
    return true;
}

static bool is_html(struct bytes file)
{
    char start[TEXT_SAMPLE];
    text_decode(file, TEXT_CP1252, start, sizeof start);
    return strcasestr(start, "<!doctype html") || strcasestr(start, "<html");
}

static bool is_bitmap(struct bytes file)
{
    return file.size > 6 && bytes_have(file, 0, (struct bytes)SIGNATURE("BM")) &&
           get_le32(file.data + 2) == file.size;
}

enum dx_status file_kind_refuse(struct bytes file, struct dx_error *err)
{
    if (file.size == 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "not a memory card or save: the file is empty");
    for (size_t i = 0; i < ARRAY_LEN(kinds); i++) {
        if (bytes_have(file, kinds[i].at, kinds[i].signature))
            return refuse_as(kinds[i].what, kinds[i].advice, err);
    }
    if (bytes_all(file.data, file.size, 0) || bytes_all(file.data, file.size, 0xFF))
        return DX_FAIL(err, DX_ERR_FORMAT,
                       "not a memory card or save: it is blank, with all its %zu bytes %02X",
                       file.size, file.data[0]);
    if (is_bitmap(file))
        return refuse_as("a BMP picture", NULL, err);
    if (is_text(file))
        return is_html(file) ? refuse_as("an HTML page", download, err)
                             : refuse_as("text", NULL, err);
    for (size_t i = 0; i < ARRAY_LEN(kinds); i++) {
        if (kinds[i].signature.size == 0 && file.size == kinds[i].at)
            return refuse_as(kinds[i].what, kinds[i].advice, err);
    }
    return DX_FAIL(err, DX_ERR_FORMAT,
                   "not a memory card or save: no known format fits its %zu byte%s", file.size,
                   text_plural(file.size));
}
