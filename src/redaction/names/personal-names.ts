import { anyOf } from '../text/reading.js';
import { each, type NameRow } from './name-kind.js';

/** Things whose names are not a person's. */
const THINGS = 'repo repository project package class type method function test file module table branch job host';
/** These have a full name of their own, but a first name beside them is a person's. */
const isNamedThing = anyOf(`${THINGS} repos repositories product products company organization organisation org team
  station city country dataset model parameter variable`);

/** A repository's `owner/name`, or a name in a namespace. */
const QUALIFIED_NAME = /^[\w.-]+(?:\/|::)[\w./:-]+$|^\w+(?:\.\w+){2,}$/;
/** A number, or the name of a file or a variable. */
const TECHNICAL_NAME = /^[\d.]+$|^[a-z][a-z\d]*(?:[_./-][\w./-]+)?$|^[\w-]+\.[a-z\d]{1,5}$/;
/** A machine's or a page's address; or, as Spanish has one word for both, the wind's direction. */
const TECHNICAL_ADDRESS = /^[\d.]+$|^[A-Z]{1,3}$|^[a-z]+$|^0x|^\S*[.:/]\S*$/;
/** A house number before or after a street's name. */
const STREET_ADDRESS =
  /^(?:\d{1,5}[A-Za-z]?,? (?:[A-Z\xc0-\xde][a-z\xdf-\u024f]|[NSEW]\.? |rue |avenue |boulevard )|[A-Z\xc0-\xde][a-z\xdf-\u024f][A-Za-z\xc0-\u024f .'-]{2,40},? \d{1,4}[A-Za-z]?(?:,| [A-Z\d]|$))/;

const CARD_TERMS = 'card_number card_no card_num cc_number cc_num credit_card debit_card cvv cvc security_code';
const USER_TERMS = 'user user_name user_id login logname enduser_id';

const PERSON = { rule: 'person-name', verdict: 'hide', shape: 'proper' } as const;
const PERSONAL = { rule: 'personal-data', verdict: 'hide', shape: 'proper' } as const;
/** A name that has everyday uses too. */
const WEAK = { verdict: 'hide-scalar', shape: 'word', weak: true } as const;

/** The names of personal data, in English and the main languages of ECMWF's member states. */
export const PERSONAL_NAMES: readonly NameRow[] = [
  { ...WEAK, rule: 'email', terms: 'email e_mail mail_address email_addr' },
  { ...WEAK, rule: 'email', runTogether: true, terms: 'email_address' },
  {
    ...WEAK,
    rule: 'phone',
    shape: 'digits',
    terms: `phone telephone cell_phone mobile_phone mobile tel fax msisdn phone_no phone_num
      ${each('phone telephone mobile fax contact', 'number')}
      telefon telefonnummer telefonnr telefonnumber rufnummer handynummer mobilnummer mobil téléphone telefoon
      telefoonnummer teléfono telefono móvil movil cellulare telefone telemóvel telemovel puhelin puhelinnumero
      telefona telefonska_številka telefon_numarası telefon_numarasi telefonu símanúmer simanumer sími τηλέφωνο τηλεφωνο
      телефон`,
    except: anyOf('browser is ua'),
  },
  {
    ...PERSON,
    terms: `surname forename card_holder contact_person
      ${each('first last given family middle maiden real holder cardholder customer patient person', 'name')}
      ${each('contact recipient addressee beneficiary payer billing shipping guest passenger employee', 'name')}`,
    except: anyOf(THINGS),
  },
  { ...PERSON, terms: 'full_name legal_name', except: isNamedThing, unless: (value) => QUALIFIED_NAME.test(value) },
  {
    ...PERSON,
    terms: `vorname nachname familienname prénom prenom de_famille nom_complet voornaam achternaam apellido
      nombre_completo cognome nome_completo sobrenome apelido förnamn fornamn efternamn fornavn efternavn etternavn
      etunimi sukunimi eesnimi perekonnanimi fornafn eftirnafn prezime priimek soyad soyadı soyadi επώνυμο επωνυμο
      ονοματεπώνυμο презиме`,
  },
  {
    // The bare word for "name", which things have too.
    ...PERSON,
    verdict: 'hide-scalar',
    terms: 'nom nombre nome naam namn navn nafn nimi isim όνομα ονομα',
    except: isNamedThing,
    unless: (value) => TECHNICAL_NAME.test(value),
  },
  {
    ...PERSONAL,
    terms: `dob birthday birth_date date_of_birth birth_place place_of_birth ssn national_id tax_id passport_no
      ${each('social_security national_insurance passport', 'number')} drivers_license driver_license driving_licence
      address_line ${each('street home postal billing shipping mailing delivery', 'address')}
      geburtsdatum geburtstag naissance geboortedatum nacimiento nascita nascimento födelsedatum fodelsedatum
      fødselsdato fodselsdato foedselsdato syntymäaika syntymaaika sünniaeg sunniaeg sünnikuupäev fæðingardagur rođenja
      rodjenja rodenja rojstva doğum_tarihi dogum_tarihi γέννησης γεννησης рођења personnummer henkilötunnus kennitala
      anschrift straße strasse hausnummer straat huisnummer domicilio morada gatuadress postadresse katuosoite ulica
      heimilisfang`,
  },
  {
    ...PERSONAL,
    terms: `street street_name street_line house_number address1 address2 address3 addr1 addr2 addr_line`,
    except: anyOf('ip mac server host remote local memory wall'),
  },
  { ...PERSONAL, verdict: 'scan', terms: 'address', onlyIf: (value) => STREET_ADDRESS.test(value) },
  {
    // The bare word for "address", which machines have too.
    ...PERSONAL,
    verdict: 'hide-scalar',
    weak: true,
    terms: `adresse adresse_postale adres adress adresa dirección direccion indirizzo endereço endereco osoite aadress
      naslov διεύθυνση διευθυνση адреса`,
    unless: (value) => TECHNICAL_ADDRESS.test(value),
  },
  { ...WEAK, rule: 'personal-data', terms: 'passport' },
  { ...WEAK, rule: 'card-number', verdict: 'hide', shape: 'digits', terms: CARD_TERMS },
  { ...PERSONAL, rule: 'iban', weak: true, terms: 'iban bank_account account_number', except: anyOf('aws') },
  { ...PERSON, rule: 'user-name', verdict: 'hide-scalar', terms: USER_TERMS, except: anyOf('last cpu') },
  { ...WEAK, rule: 'ip-address', terms: 'ip ip_address' },
];
