<oaire:resource xmlns:oaire="http://namespace.openaire.eu/schema/oaire/"
 xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:datacite="http://datacite.org/schema/kernel-4">
<datacite:identifier identifierType="URL">https://repo.example.org/1</datacite:identifier>
<datacite:creators>
 <datacite:creator><datacite:creatorName>Müller, Inés</datacite:creatorName><datacite:affiliation>Vigo Marine Lab</datacite:affiliation>
  <datacite:nameIdentifier nameIdentifierScheme="ISNI">0000 0001 5109 3700</datacite:nameIdentifier></datacite:creator>
 <datacite:creator><datacite:creatorName>Okafor, Ravi</datacite:creatorName><datacite:affiliation>Lagos Institute</datacite:affiliation>
  <datacite:nameIdentifier nameIdentifierScheme="ORCID">0000-0002-1825-0097</datacite:nameIdentifier></datacite:creator>
 <datacite:creator><datacite:creatorName nameType="Organizational">Mudflat Watch</datacite:creatorName></datacite:creator>
</datacite:creators>
<datacite:titles><datacite:title titleType="TranslatedTitle">Marismas</datacite:title><datacite:title>Tidal flats of the Ría</datacite:title></datacite:titles>
<datacite:subjects><datacite:subject>tides</datacite:subject><datacite:subject>mud</datacite:subject></datacite:subjects>
<datacite:dates><datacite:date dateType="Available">2021</datacite:date><datacite:date dateType="Issued">2019</datacite:date></datacite:dates>
<datacite:alternateIdentifiers><datacite:alternateIdentifier>10.5555/tide.1</datacite:alternateIdentifier></datacite:alternateIdentifiers>
<dc:description>Mud moves with the tide.</dc:description>
<oaire:citationTitle>Coastal Notes</oaire:citationTitle>
</oaire:resource>
