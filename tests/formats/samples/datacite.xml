<resource xmlns="http://datacite.org/schema/kernel-4">
<identifier identifierType="DOI">10.5555/TIDE.1</identifier>
<creators>
 <creator><creatorName>Müller, Inés</creatorName><affiliation>Vigo Marine Lab</affiliation>
  <nameIdentifier nameIdentifierScheme="ISNI">0000 0001 5109 3700</nameIdentifier></creator>
 <creator><creatorName>Okafor, Ravi</creatorName><affiliation>Lagos Institute</affiliation>
  <nameIdentifier nameIdentifierScheme="ORCID">0000-0002-1825-0097</nameIdentifier></creator>
 <creator><creatorName nameType="Organizational">Mudflat Watch</creatorName></creator>
</creators>
<titles><title titleType="TranslatedTitle">Marismas</title><title>Tidal flats of the Ría</title></titles>
<subjects><subject>tides</subject><subject>mud</subject></subjects>
<publisher>Coastal Notes</publisher><publicationYear>2019</publicationYear>
<descriptions><description descriptionType="Abstract">Mud moves with the tide.</description></descriptions>
</resource>
