"""Words that tell given names from surnames. All are folded."""

from streamad.names.text import ending_test, word_set

# Written apart from the surname, and often dropped or filed after the given name.
PARTICLES = word_set("""
    af av ben bin binte binti bint d da dal dall dalla das de degli dei del dela dell della delle
    dem den der des di do dos du het ibn l la las le les lo los op t te ten ter v van vande vanden
    vander vd ver vom von zu zum zur
""")
# Part of the surname, however they are spaced: Al Qarawandi, al-Qarawandi, Alqarawandi.
PREFIXES = word_set("abd abdel abdul abou abu al el fitz mac mc o saint san st ul")
# Between two surnames: Ortega y Gasset, Garrell i Guiu, Costa e Silva.
CONJUNCTIONS = word_set("e i y")

# Full given names. None is taken for a short form of another, whatever it looks like.
FULL_GIVEN_NAMES = word_set("""
    aaron adam adrian agnes ahmad ahmed akira alan albert alberto alejandro alessandro alexander
    alexandra alexandre alexei alexey alexis ali alice alicia alina allan allen amanda amir amit amy
    ana anders andras andre andrea andreas andrei andres andrew andrey andrzej angel angela anil
    anita anja anke ann anna anne anton antonia antonio arthur attila balazs barbara beatriz bernard
    boris brian bruce bruno camille carl carla carlo carlos carmen carol caroline catherine cecilia
    charles christian christina christine claire clara claude claudia cristina csaba daniel daniela
    david dean denis diana diane diego dmitri dmitry donna eduardo edward edwin elena elisa elise
    elizabeth ella ellen emil emily emma enrique eric erica erik erika erzsebet esther eugene eva
    eve fatima felipe felix femke ferenc fernando fiona florian frances francesco francis francisco
    francois gabor gabriel gabriela galina gary georg george gergely giovanni giuseppe grace
    guillermo guy gyorgy hannah hans haruki hassan heinz helen helena henri henry hiroshi hugo
    hussein ian ibrahim ida ignacio igor imre ines irene irina isabel istvan ivan jacob jacques
    james jan jane janet janos jason javier jean jesus joachim joan joanna joao joel johan johann
    johanna johannes john jonas jonathan jorge jose joseph jozsef juan judith julia julian julie
    julio jurgen karen karin karina karl katalin keiko keith kenji kevin klaus konstantin kristina
    lars laszlo laura lea lena leon leonor lev lina linda lisa lorenzo louis louise luc luca lucas
    lucia lucy luigi luis luisa luiz luke manuel marc marcel marco marcos marcus margaret maria
    marian marie marina mario marion mark marta martha martin mary maryam michael michel michele
    miguel miklos mikhail mohamed mohammad mohammed monica muhammad nadia nancy naoki natalia
    nicolas nicole niels nikolai nikolay nils nina nora oleg olga olivia omar oscar otto owen pablo
    patricia patrick paul paula paulo pavel pedro peter philippe pierre pieter pilar piotr polina
    rafael ramon rasmus raul regina ricardo richard rita robert roberto robin rosa rose roy ruth
    ryan samuel sandor sandra sara sarah satoshi scott sean sergei sergey sergio silvia simon sofia
    sophie stefan stephen susan sven svetlana takashi takeshi tamas taro tatiana teresa thomas tiago
    tibor tina tobias tomas ute uwe valentin valentina vera victor viktor vladimir walter william
    wolfgang yakov yoko yuki yuri zoe zoltan zsolt zsuzsanna
""")
# Common as a first of two surnames, so not a given name or middle name there.
IBERIAN_SURNAMES = word_set("""
    almeida alonso alvarez alves blanco carvalho castro costa cruz diaz dominguez fernandes
    fernandez ferreira flores garcia gil gomes gomez goncalves gonzalez gutierrez hernandez jimenez
    lima lopes lopez lorenzo martin martinez martins molina morales moreno munoz navarro oliveira
    ortega ortiz pereira perez ramirez ramos ribeiro rodrigues rodriguez romero ruiz sanchez santos
    serrano silva sousa souza suarez torres vazquez
""")
# Tamil, Telugu, Kannada and Malayalam names. Their bearers have a name and a patronymic, which they
# write in either order, or with the patronymic as an initial.
has_south_indian_ending = ending_test("""
    samy sami swamy swami appa appan aiah ayya murthy murthi moorthy moorthi murti nathan rajan raj
    raja raju rajah kumar kumaran krishna krishnan chandran endran indran eswaran eshwaran eswari
    eshwari lingam vel velu velan arasu arasan arasi selvan selvam selvi murugan muthu pandian pandi
    sundaram sundar sekar sekaran shankar sankar sankaran raman ramanan narayanan narayana manian
    maniam manyam gopal gopalan vasan nivas kannan anathan mugam mugham lakshmi priya babu prasad
    esan eshan akaran adevan mohan kanth chalam ratnam rathinam thasan govan dasan vannan
""")
SOUTH_INDIAN_NAMES = word_set("""
    anitha aravind arul arun balaji balu bharathi deepa ganesh geetha gomathi gowri karthik karthick
    karthikeyan kavitha lalitha latha malathi mani manikandan meena murali natesh palani perumal
    prabhu radha ramya ravi revathi saranya saravanan sathish senthil shanthi siva sridhar
    srinivasan subbu sudha sumathi uma venkat venkatesh vignesh vijayan vinoth
""")
# Japanese and Hungarian authors write the surname first at home. These are no one's given name.
LEADING_SURNAMES = word_set("""
    aoki endo fujii fujita fukuda goto hasegawa hashimoto hayashi ikeda inoue ishii ishikawa ito
    kato kimura kobayashi kondo maeda matsuda matsumoto mori murakami nakagawa nakajima nakamura
    nakano nishimura ogawa okada okamoto saito sakamoto sasaki sato shimizu suzuki takahashi
    takeuchi tanaka watanabe yamada yamaguchi yamamoto yamashita yamazaki yoshida
    balogh fekete horvath juhasz kiss kovacs lakatos meszaros molnar nagy nemeth olah papp racz
    szabo szilagyi takacs toth varga
""")
