"""One event and two stations, written by hand in every format."""

PICKS = {
    "table": """event,station,phase,time,error
7,ALFA,P,2020-03-14T23:59:59.50Z,0.05
7,BETA,S,2020-03-15T00:00:02.25Z,0.1
""",
    "table of classes": """evid sta pha date time weight_class
7 ALFA P 14.03.2020 23:59:59,50 0
7 BETA S 15.03.2020 00:00:02,25 1
""",
    "table of an associator": """id,timestamp,type,sigma,event_idx
ALFA,2020-03-14T23:59:59.50,P,0.05,7
BETA,2020-03-15T00:00:02.25,S,0.1,7
""",
    "table by wave": """event;station;P time;S time;P error (ms);S error (ms)
7;ALFA;2020-03-14 23:59:59.50;;50;
7;BETA;-;2020-03-15 00:00:02.25;;100
""",
    "cnv with a pick to a line": """200314 2359 58.00 17.5000S 179.8000W  10.00   2.10 EVID: 7
  ALFA  P   0     1.50
  BETA  S   1     4.25
""",
    "nonlinloc classes": """PUBLIC_ID 7
QUALITY  Pmax -1 MFmin -1 MFmax -1 RMS -1 Nphs -1 Gap -1 Dist -1 Mamp 2.10 6 Mdur -9.90 0
ALFA ? BHZ i P U 20200314 2359 59.5000 QUAL 1 -1 -1 -1
BETA ? BHN ? S ? 20200314 2359 62.2500 QUAL 2 -1 -1 -1
""",
    "cnv": """20 314 2359 58.00 17.5000S 179.8000W  10.00   2.10     79      0.03  EVID: 7
ALFAP0  1.50BETAS1  4.25

9999
""",
    "cnv with long names": """200314 2359 58.00 17.5000S 179.8000W  10.00   2.10 EVID: 7
ALFA  P0  1.50BETA  S1  4.25
""",
    "nonlinloc": """# a comment
PUBLIC_ID 7
ALFA ? BHZ i P U 20200314 2359 59.5000 GAU 5.00e-02 -1 -1 -1
BETA ? BHN ? S ? 20200314 2359 62.2500 GAU 1.00e-01 -1 -1 -1 1 > 4.2 0.1
""",
    "pha": """# 2020  3 14 23 59 58.00 -17.5 -179.8 10.0 2.1 0.1 0.2 0.03 7
ALFA 1.500 -1.0 P
BETA 4.250 0.5 S
""",
    "quakeml": """<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:a/b"><event publicID="smi:a/query?eventid=7">
<pick publicID="smi:a/1"><time><value>2020-03-14T23:59:59.5Z</value>
<uncertainty>0.05</uncertainty></time><phaseHint>P</phaseHint>
<waveformID networkCode="" stationCode="ALFA"/></pick>
<pick publicID="smi:a/2"><time><value>2020-03-15T01:00:02.25+01:00</value>
<lowerUncertainty>0.05</lowerUncertainty><upperUncertainty>0.15</upperUncertainty></time>
<waveformID networkCode="" stationCode="BETA"/></pick>
<origin publicID="smi:a/o"><time><value>2020-03-14T23:59:58</value></time>
<latitude><value>-17.5</value></latitude><longitude><value>-179.8</value></longitude>
<depth><value>10000</value></depth>
<arrival publicID="smi:a/3"><pickID>smi:a/2</pickID><phase>S</phase></arrival></origin>
</event></eventParameters></q:quakeml>
""",
}
STATIONS = {
    "table": """station,latitude,longitude,elevation_m
ALFA,-17.9,-179.7,800
BETA,-17.25,179.5,-250
""",
    "letters": "Code;Lat;Long;Elev (km)\nALFA;17,9 S;W179,7;0,8\nBETA;17°15′S;179:30:00;-0,25\n",
    "signed heading": """sta lat(°S) lon elevation depth
ALFA 17.9 -179.7 800 0
BETA 17.25 179.5 200 450
""",
    "fdsn": """#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime
XX|ALFA|-17.9|-179.7|800|Hill top, north|2010-01-01T00:00:00|
XX|ALFA|-17.9|-179.7|800|Hill top, north|2015-01-01T00:00:00|
XX|BETA|-17.25|179.5|-250|Well|2010-01-01T00:00:00|
""",
    "sta": """(a4,f7.4,a1,1x,f8.4,a1,1x,i4,1x,i1,1x,i3,1x,f5.2,2x,f5.2)
ALFA17.9000S 179.7000W  800 1   1  0.00   0.00
BETA17.2500S 179.5000E -250 1   2
""",
    "nonlinloc": """TRANS SIMPLE -17 180 0
GTSRCE ALFA LATLON -17.9 -179.7 0 0.8
LOCSRCE BETA LATLONDM 17 15.0 S 179 30.0 E 0.45 0.2
""",
    "hypodd": "ALFA -17.9 -179.7 800\nBETA -17.25 179.5 -250\n",
    "hypodd with models": "ALFA -17.9 -179.7 800 1\nBETA -17.25 179.5 -250 2\n",
    "stationxml": """<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX">
<Station code="ALFA"><Latitude>-17.9</Latitude><Longitude>-179.7</Longitude>
<Elevation>800</Elevation></Station>
<Station code="BETA"><Latitude>-17.25</Latitude><Longitude>179.5</Longitude>
<Elevation>200</Elevation><Channel code="HNZ"><Depth>0</Depth></Channel>
<Channel code="HHZ"><Depth>450</Depth></Channel></Station></Network></FDSNStationXML>
""",
}


def _cards(*lines):
    return "".join(f"{text:<79}{kind}\n" for text, kind in lines)


def _isf_phase(station, phase, time, serial):
    return f"{station:<6}  0.50  30.0 {phase:<9}{time:<45}T__{'m__':>26}{serial:>20}"


BULLETINS = {
    "nordic": _cards(
        (" 2020  314 2359 58.0 L -17.500-179.800 10.0  TES  2 0.1 2.1LTES", "1"),
        (" ACTION:NEW 20- 3-15 13:39 OP:TEST STATUS:               ID:7", "I"),
        (" STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ", "7"),
        (" ALFA SZ IP       2359 59.50", " "),
        (" BETA SN ES   2   24 0  2.25", " "),
        (" BETA SZ  IAML    24 0  3.47         1.8 0.08", " "),
    ),
    "hypoinverse": f"""202003142359580017S3000179W4800 1000
ALFA XX  HHZ IPU0202003142359 5950
$  a shadow line
BETA XX  HHN    4202003142359    0   0  0 6225ES 2
{7:>72}
""",
    "isf": f"""DATA_TYPE BULLETIN IMS1.0:short
A bulletin
Event        7 Somewhere

   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth
2020/03/14 23:59:58.00              -17.5000 -179.8000                  10.0{"uk TEST":>46}{1:>14}

Sta     Dist  EvAz Phase        Time      TRes
{_isf_phase("ALFA", "P", "23:59:59.50", 1)}
{_isf_phase("BETA", "S", "00:00:02.25", 2)}

STOP
""",
    "seiscomp": """<?xml version="1.0" encoding="UTF-8"?>
<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12">
<EventParameters><pick publicID="p1"><time><value>2020-03-14T23:59:59.5Z</value></time>
<waveformID networkCode="XX" stationCode="ALFA"/></pick>
<pick publicID="p2"><time><value>2020-03-15T00:00:02.25Z</value></time>
<waveformID networkCode="XX" stationCode="BETA"/></pick>
<origin publicID="o"><time><value>2020-03-14T23:59:58Z</value></time>
<latitude><value>-17.5</value></latitude><longitude><value>-179.8</value></longitude>
<depth><value>10</value></depth>
<arrival><pickID>p1</pickID><phase>P</phase><weight>1</weight></arrival>
<arrival><pickID>p2</pickID><phase>S</phase><weight>0.5</weight></arrival></origin>
<event publicID="7"><preferredOriginID>o</preferredOriginID><originReference>o</originReference>
</event></EventParameters></seiscomp>
""",
}
MOD = """ A title
  2        vel,depth,vdamp,phase (f5.2,5x,f7.2,2x,f7.3,3x,a1)
 4.00       -1.00    1.000   P-VELOCITY MODEL
 6.00        5.00    1.000
  3
 2.30       -1.00    1.000   S-VELOCITY MODEL
 2.60        2.00    1.000
 3.50        5.00    1.000
"""
