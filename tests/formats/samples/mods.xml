<mods xmlns="http://www.loc.gov/mods/v3">
 <titleInfo><title>Tidal flats of the Ría</title></titleInfo>
 <name><namePart>Stranger, Sam</namePart><role><roleTerm type="code">ths</roleTerm></role></name>
 <name type="personal"><namePart>Müller, Inés</namePart><namePart type="date">1980-</namePart>
  <affiliation>Vigo Marine Lab</affiliation></name>
 <name type="personal"><namePart type="family">Okafor</namePart><namePart type="given">Ravi</namePart>
  <role><roleTerm type="code">aut</roleTerm></role><affiliation>Lagos Institute</affiliation>
  <nameIdentifier type="orcid">0000-0002-1825-0097</nameIdentifier></name>
 <originInfo><dateIssued>2019-03-04</dateIssued></originInfo>
 <abstract>Mud moves with the tide.</abstract>
 <subject><topic>tides</topic></subject><subject><topic>mud</topic></subject>
 <identifier type="uri">https://repo.example.org/1</identifier>
 <identifier type="doi">10.5555/tide.1</identifier>
 <relatedItem type="host"><titleInfo><title>Coastal Notes</title></titleInfo>
  <name><namePart>Berg, Tom</namePart></name></relatedItem>
</mods>
