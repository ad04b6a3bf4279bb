"""pymodbus doing a download: rival.py PTY BAUD PAUSE, with the requests in hex on standard input."""

import struct
import sys
import time

from pymodbus.client import ModbusSerialClient
from pymodbus.pdu import FileRecord, ModbusPDU


class WriteRead(ModbusPDU):
    """Function 72 of the ТВ7, in both directions."""

    function_code = 72

    def __init__(self, body=b"", dev_id=1, transaction_id=0):
        super().__init__(dev_id=dev_id, transaction_id=transaction_id)
        self.body = body

    def x_encode(self):
        return self.body

    def x_decode(self, data):
        self.body = data

    @classmethod
    def x_calculateRtuFrameSize(cls, data):
        return 8 + int.from_bytes(data[2:4]) if len(data) >= 4 else 0


if __name__ == "__main__":
    requests = [bytes.fromhex(line) for line in sys.stdin]
    with ModbusSerialClient(sys.argv[1], baudrate=int(sys.argv[2]), timeout=0.7, retries=8) as client:
        client.register(WriteRead)
        for request in requests:
            if request[1] == 72:
                reply = client.execute(False, WriteRead(request[2:-2]))
            else:
                file, record, count = struct.unpack(">3H", request[4:10])
                reply = client.read_file_record([FileRecord(file, record, record_length=2 * count)])
            assert not reply.isError()
            time.sleep(float(sys.argv[3]))
