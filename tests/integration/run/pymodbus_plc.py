"""A charged generator behind pymodbus's server. It prints its address, then each coil written."""

import asyncio
import os
import sys
import tty

from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

is_earthed = False


async def act(function, _start, address, _count, registers, written):
    global is_earthed
    if function == 5 and written:
        print(f"{address}={int(written[0])}", flush=True)
        is_earthed = is_earthed or (address, written[0]) == (0, False)
    if is_earthed and function == 2:
        registers[0] = 0b11
    if is_earthed and function == 4:
        registers[0:2] = [0, 0]


def joined_terminals() -> list[str]:
    """Two pseudo-terminals, as the ends of a null-modem cable."""
    ends = [os.openpty(), os.openpty()]
    for (near, terminal), (far, _) in (ends, ends[::-1]):
        tty.setraw(terminal)
        asyncio.get_running_loop().add_reader(near, lambda a=near, b=far: os.write(b, os.read(a, 512)))
    return [os.ttyname(terminal) for _, terminal in ends]


async def serve(link: str) -> None:
    coils = [SimData(0, values=[True] * 16, datatype=DataType.BITS)]
    contacts = [SimData(0, values=[True] + [False] * 15, datatype=DataType.BITS)]
    set_point = [SimData(0, values=11765, datatype=DataType.UINT16)]
    readings = [
        SimData(0, values=1176.5, datatype=DataType.FLOAT32),
        SimData(100, values="SIMULATED PLC".ljust(32), datatype=DataType.STRING),
    ]
    device = SimDevice(id=1, simdata=(coils, contacts, set_point, readings), action=act)
    if link == "tcp":
        server = ModbusTcpServer(device, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        address = f"TCPIP::127.0.0.1::{server.transport.sockets[0].getsockname()[1]}::SOCKET"
    else:
        own, address = joined_terminals()
        server = ModbusSerialServer(device, port=own, baudrate=9600)
        await server.serve_forever(background=True)
    print(address, flush=True)
    await asyncio.Event().wait()


asyncio.run(serve(sys.argv[1]))
