// ML86640: resets it, checks its ID, and sends 75 % colour bars in PAL. Then it counts a second's
// frames on FIELD. Wire RESET to the Uno's pin 7 (PD7), and FIELD to its pin 2 (PD2).
#include <Wire.h>

const uint8_t RESET_PIN = 7, FIELD_PIN = 2;
const uint8_t ENCODER = 0x44;
const uint8_t INPUT_MODE = 0x01, NPSEL_PAL = 0x08;
const uint8_t FIELD_CONTROL = 0x02, FLDEN = 0x80;
const uint8_t OUTPUT_CONTROL = 0x03, PATTERNS = 0xe0, CBON = 0x80, OUTLEV = 0x03, OUTLEV_75 = 0x02;
const uint8_t ID = 0x3a;

volatile uint8_t frames;

void stopUnless(bool fine, const char *problem)
{
    if (fine)
        return;
    Serial.println(problem);
    Serial.flush();
    exit(1);
}

uint8_t readRegister(uint8_t subaddress)
{
    Wire.beginTransmission(ENCODER);
    Wire.write(subaddress);
    stopUnless(Wire.endTransmission(false) == 0 && Wire.requestFrom(ENCODER, uint8_t(1)) == 1,
               "no answer at 0x44");
    return Wire.read();
}

void updateRegister(uint8_t subaddress, uint8_t mask, uint8_t bits)
{
    uint8_t value = (readRegister(subaddress) & ~mask) | bits;

    Wire.beginTransmission(ENCODER);
    Wire.write(subaddress);
    Wire.write(value);
    stopUnless(Wire.endTransmission() == 0, "a write failed");
}

void countFrame()
{
    frames++;
}

void setup()
{
    Serial.begin(115200);
    pinMode(RESET_PIN, OUTPUT); // an output starts low
    delay(2);
    digitalWrite(RESET_PIN, HIGH);

    Wire.begin();
    stopUnless(readRegister(ID) == 0x86 && readRegister(ID + 1) == 0x64,
               "the chip at 0x44 is no ML86640");
    updateRegister(INPUT_MODE, NPSEL_PAL, NPSEL_PAL);
    updateRegister(OUTPUT_CONTROL, PATTERNS | OUTLEV, CBON | OUTLEV_75);
    updateRegister(FIELD_CONTROL, FLDEN, FLDEN);
    Serial.println("ML86640: PAL colour bars");

    attachInterrupt(digitalPinToInterrupt(FIELD_PIN), countFrame, RISING);
    delay(1);
    frames = 0;
    delay(1000);
    Serial.print(frames);
    Serial.println(" frames in a second");
}

void loop() {}
