package payment

// KYC is the cardholder's identity as the issuer holds it, by CAMARA's field
// names: idDocument, name, birthdate and so on.
type KYC map[string]string

// KYCFields lists the fields of CAMARA KYC Match 0.4.
func KYCFields() []string {
	return []string{
		"idDocument", "idDocumentType", "idDocumentExpiryDate",
		"name", "givenName", "familyName", "middleNames", "familyNameAtBirth",
		"nameKanaHankaku", "nameKanaZenkaku",
		"address", "streetName", "streetNumber", "houseNumberExtension",
		"postalCode", "region", "locality", "country",
		"birthdate", "cityOfBirth", "countryOfBirth", "nationality", "email", "gender",
	}
}

// IdentityFields lists the fields that say who someone is. Only they can make a mismatch: people move house.
func IdentityFields() []string {
	return []string{"name", "givenName", "familyName", "nameKanaHankaku", "nameKanaZenkaku", "birthdate", "idDocument"}
}
