<OAI-PMH><GetRecord><record>
<header><identifier>oai:arXiv.org:1903.00001</identifier><datestamp>2020-03-25</datestamp></header>
<metadata><arXiv xmlns="http://arxiv.org/OAI/arXiv/">
<id>1903.00001</id><created>2019-03-04</created>
<authors>
 <author><keyname>Müller</keyname><forenames>Inés</forenames><affiliation>Vigo Marine Lab</affiliation></author>
 <author><keyname>Okafor</keyname><forenames>Ravi</forenames><affiliation>Lagos Institute</affiliation></author>
</authors>
<title>Tidal flats of the Ría</title><categories>tides mud</categories>
<journal-ref>Coastal Notes 3 (2019) 1</journal-ref><doi>10.5555/tide.1</doi>
<abstract>Mud moves with the tide.</abstract>
</arXiv></metadata></record></GetRecord></OAI-PMH>
