"""Encoders for each wire format, written apart from the decoders."""


def text(codes, counter):
    return ",".join(f"{code:.7g}" for code in codes).encode() + b"\r\n"


def chords(codes, counter):
    return bytes([0xC7, 0x7C, counter % 256]) + b"".join(int(code).to_bytes(2, "big") for code in codes) + b"\x01"


def cyton(codes, counter):
    values = b"".join(int(code).to_bytes(3, "big", signed=True) for code in codes)
    return bytes([0xA0, counter % 256]) + values + bytes(6) + b"\xc0"


def bitalino(codes, counter):
    word = counter % 16 << 60
    for code, shift in zip(codes, (42, 32, 22, 12, 6, 0), strict=False):
        word |= int(code) << shift
    frame = word.to_bytes(8, "little")[-(3, 4, 6, 7, 8, 8)[len(codes) - 1] :]
    crc = 0
    for bit in f"{int.from_bytes(frame, 'big'):b}":
        crc = crc << 1 | int(bit)
        crc ^= 0x13 if crc & 16 else 0
    return frame[:-1] + bytes([frame[-1] | crc])


def spiker(codes, counter):
    frame = b"".join(bytes(divmod(int(code), 128)) for code in codes)
    return bytes([frame[0] | 0x80]) + frame[1:]


def spiker_message(content):
    return b"\xff\xff\x01\x01\x80\xff" + content + b"\xff\xff\x01\x01\x81\xff"
