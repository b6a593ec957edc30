<?xml version="1.0"?>
<tdm id="CCSDS_TDM_VERS" version="2.0"><body><segment><metadata>
<TIME_SYSTEM>UTC</TIME_SYSTEM><PARTICIPANT_1>Terskol</PARTICIPANT_1><PARTICIPANT_2>1998-067A</PARTICIPANT_2>
<ANGLE_TYPE>RADEC</ANGLE_TYPE></metadata><data>
<observation><EPOCH>2019-05-01T21:36:00</EPOCH><ANGLE_1>157.5</ANGLE_1></observation>
<observation><EPOCH>2019-05-01T21:36:00</EPOCH><ANGLE_2>-5.25</ANGLE_2></observation>
</data></segment></body></tdm>
