// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * LAPIS ML86640 NTSC/PAL video encoder
 */

#include <linux/bitops.h>
#include <linux/ctype.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/interrupt.h>
#include <linux/kstrtox.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/regmap.h>
#include <linux/string.h>
#include <linux/sysfs.h>
#include <linux/wait.h>

#define ML86640_INPUT 0x01
#define ML86640_INPUT_NPSEL BIT(3)
#define ML86640_FIELD 0x02
#define ML86640_FIELD_FLDEN BIT(7)
#define ML86640_PATTERN 0x03
#define ML86640_PATTERN_CBON BIT(7)
#define ML86640_CC 0x10
#define ML86640_CC_CCEN_ODD BIT(6)
#define ML86640_CCOD0 0x11
#define ML86640_CCOD1 0x12
#define ML86640_CCSTAT 0x15
#define ML86640_ID 0x3a
#define ML86640_LAST 0x3b

#define ML86640_ID_VALUE 0x8664

/* A PAL frame, which is the longer kind, and a margin for the clock */
#define ML86640_FRAME_MS 42

#define ML86640_FIELD_TIMEOUT_MS 5000

/* CEA-608, channel 1 */
#define CEA608_COLUMNS 32
#define CEA608_CONTROL 0x14
#define CEA608_ROLL_UP_2 0x25
#define CEA608_RETURN 0x2d

struct ml86640 {
	struct regmap *regmap;
	struct mutex lock;	 /* keeps the pairs of one caption together */
	struct gpio_desc *field; /* high in even fields; NULL if not wired */
	int irq;
	atomic_t edges;
	wait_queue_head_t edge_queue;
};

static const char *const ml86640_standards[] = { "ntsc", "pal" };

static ssize_t standard_show(struct device *dev, struct device_attribute *attr,
			     char *buf)
{
	struct ml86640 *enc = dev_get_drvdata(dev);
	int ret;

	ret = regmap_test_bits(enc->regmap, ML86640_INPUT, ML86640_INPUT_NPSEL);
	if (ret < 0)
		return ret;

	return sysfs_emit(buf, "%s\n", ml86640_standards[ret]);
}

static ssize_t standard_store(struct device *dev, struct device_attribute *attr,
			      const char *buf, size_t count)
{
	struct ml86640 *enc = dev_get_drvdata(dev);
	int ret;

	ret = sysfs_match_string(ml86640_standards, buf);
	if (ret < 0)
		return ret;

	ret = regmap_update_bits(enc->regmap, ML86640_INPUT,
				 ML86640_INPUT_NPSEL,
				 ret ? ML86640_INPUT_NPSEL : 0);
	if (ret)
		return ret;

	return count;
}
static DEVICE_ATTR_RW(standard);

static ssize_t color_bars_show(struct device *dev,
			       struct device_attribute *attr, char *buf)
{
	struct ml86640 *enc = dev_get_drvdata(dev);
	int ret;

	ret = regmap_test_bits(enc->regmap, ML86640_PATTERN,
			       ML86640_PATTERN_CBON);
	if (ret < 0)
		return ret;

	return sysfs_emit(buf, "%d\n", ret);
}

static ssize_t color_bars_store(struct device *dev,
				struct device_attribute *attr, const char *buf,
				size_t count)
{
	struct ml86640 *enc = dev_get_drvdata(dev);
	bool on;
	int ret;

	ret = kstrtobool(buf, &on);
	if (ret)
		return ret;

	ret = regmap_update_bits(enc->regmap, ML86640_PATTERN,
				 ML86640_PATTERN_CBON,
				 on ? ML86640_PATTERN_CBON : 0);
	if (ret)
		return ret;

	return count;
}
static DEVICE_ATTR_RW(color_bars);

static u8 ml86640_odd_parity(u8 byte)
{
	return hweight8(byte) % 2 ? byte : byte | BIT(7);
}

static irqreturn_t ml86640_field_irq(int irq, void *data)
{
	struct ml86640 *enc = data;

	atomic_inc(&enc->edges);
	wake_up(&enc->edge_queue);

	return IRQ_HANDLED;
}

/* An interrupt may come late, so it only says when to look at the pin */
static int ml86640_wait_for_field(struct ml86640 *enc, int even)
{
	unsigned long timeout = msecs_to_jiffies(ML86640_FIELD_TIMEOUT_MS);

	for (;;) {
		int seen = atomic_read(&enc->edges);
		int level = gpiod_get_value_cansleep(enc->field);

		if (level < 0 || level == even)
			return min(level, 0);
		if (!wait_event_timeout(enc->edge_queue,
					atomic_read(&enc->edges) != seen,
					timeout))
			return -ETIMEDOUT;
	}
}

/* Reading CCSTAT clears it, so a whole odd field must be seen to go by */
static int ml86640_wait_until_sent(struct ml86640 *enc)
{
	int ret;

	if (!enc->field) {
		msleep(ML86640_FRAME_MS);
		return 0;
	}

	enable_irq(enc->irq);
	ret = ml86640_wait_for_field(enc, 1);
	if (!ret)
		ret = ml86640_wait_for_field(enc, 0);
	if (!ret)
		ret = ml86640_wait_for_field(enc, 1);
	disable_irq(enc->irq);

	return ret;
}

static int ml86640_send_pair(struct ml86640 *enc, u8 first, u8 second)
{
	u8 pair[] = { ml86640_odd_parity(first), ml86640_odd_parity(second) };
	int ret;

	ret = regmap_bulk_write(enc->regmap, ML86640_CCOD0, pair, sizeof(pair));
	if (ret)
		return ret;

	return ml86640_wait_until_sent(enc);
}

/*
 * Control codes go once. A decoder drops a repeat only in the very next frame,
 * and waiting cannot promise that frame.
 */
static int ml86640_send_row(struct ml86640 *enc, const char *text, size_t len)
{
	size_t i;
	int ret;

	ret = regmap_set_bits(enc->regmap, ML86640_CC, ML86640_CC_CCEN_ODD);
	if (ret)
		return ret;

	ret = ml86640_send_pair(enc, CEA608_CONTROL, CEA608_ROLL_UP_2);
	if (ret)
		return ret;

	ret = ml86640_send_pair(enc, CEA608_CONTROL, CEA608_RETURN);
	for (i = 0; !ret && i < len; i += 2)
		ret = ml86640_send_pair(enc, text[i],
					i + 1 < len ? text[i + 1] : 0);

	return ret;
}

static ssize_t caption_store(struct device *dev, struct device_attribute *attr,
			     const char *buf, size_t count)
{
	struct ml86640 *enc = dev_get_drvdata(dev);
	size_t i, len = count;
	int ret;

	if (len && buf[len - 1] == '\n')
		len--;
	if (len > CEA608_COLUMNS)
		return -EINVAL;

	for (i = 0; i < len; i++) {
		if (!isascii(buf[i]) || !isprint(buf[i]))
			return -EINVAL;
	}

	ret = mutex_lock_interruptible(&enc->lock);
	if (ret)
		return ret;

	ret = ml86640_send_row(enc, buf, len);
	mutex_unlock(&enc->lock);
	if (ret)
		return ret;

	return count;
}
static DEVICE_ATTR_WO(caption);

static struct attribute *ml86640_attrs[] = {
	&dev_attr_standard.attr,
	&dev_attr_color_bars.attr,
	&dev_attr_caption.attr,
	NULL,
};
ATTRIBUTE_GROUPS(ml86640);

static bool ml86640_writeable_reg(struct device *dev, unsigned int reg)
{
	return (reg >= ML86640_INPUT && reg <= ML86640_PATTERN) ||
	       (reg >= ML86640_CC && reg <= ML86640_CCOD1);
}

static bool ml86640_precious_reg(struct device *dev, unsigned int reg)
{
	return reg == ML86640_CCSTAT;
}

static const struct regmap_config ml86640_regmap_config = {
	.reg_bits = 8,
	.val_bits = 8,
	.max_register = ML86640_LAST,
	.writeable_reg = ml86640_writeable_reg,
	.precious_reg = ml86640_precious_reg,
};

static int ml86640_reset(struct device *dev)
{
	struct gpio_desc *reset;

	reset = devm_gpiod_get_optional(dev, "reset", GPIOD_OUT_HIGH);
	if (IS_ERR_OR_NULL(reset))
		return PTR_ERR_OR_ZERO(reset);

	/* 2 ms, in case power has only just come on */
	fsleep(2000);
	gpiod_set_value_cansleep(reset, 0);

	return 0;
}

static int ml86640_take_field(struct device *dev, struct ml86640 *enc)
{
	int ret;

	init_waitqueue_head(&enc->edge_queue);
	enc->field = devm_gpiod_get_optional(dev, "field", GPIOD_IN);
	if (IS_ERR_OR_NULL(enc->field))
		return PTR_ERR_OR_ZERO(enc->field);

	enc->irq = gpiod_to_irq(enc->field);
	if (enc->irq < 0)
		return enc->irq;

	ret = devm_request_any_context_irq(
		dev, enc->irq, ml86640_field_irq,
		IRQF_TRIGGER_RISING | IRQF_TRIGGER_FALLING | IRQF_NO_AUTOEN,
		"ml86640", enc);
	if (ret < 0)
		return ret;

	return regmap_set_bits(enc->regmap, ML86640_FIELD, ML86640_FIELD_FLDEN);
}

static int ml86640_probe(struct i2c_client *client)
{
	struct device *dev = &client->dev;
	struct ml86640 *enc;
	__be16 id;
	int ret;

	enc = devm_kzalloc(dev, sizeof(*enc), GFP_KERNEL);
	if (!enc)
		return -ENOMEM;

	enc->regmap = devm_regmap_init_i2c(client, &ml86640_regmap_config);
	if (IS_ERR(enc->regmap))
		return dev_err_probe(dev, PTR_ERR(enc->regmap),
				     "cannot make the register map\n");

	ret = ml86640_reset(dev);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the reset line\n");

	ret = regmap_bulk_read(enc->regmap, ML86640_ID, &id, sizeof(id));
	if (ret)
		return dev_err_probe(dev, ret,
				     "cannot read the ID; is CLK running?\n");

	if (be16_to_cpu(id) != ML86640_ID_VALUE)
		return dev_err_probe(dev, -ENODEV, "unknown ID %04x\n",
				     be16_to_cpu(id));

	ret = ml86640_take_field(dev, enc);
	if (ret)
		return dev_err_probe(dev, ret, "cannot use the FIELD line\n");

	mutex_init(&enc->lock);
	i2c_set_clientdata(client, enc);

	return 0;
}

static const struct i2c_device_id ml86640_ids[] = {
	{ "ml86640" },
	{},
};
MODULE_DEVICE_TABLE(i2c, ml86640_ids);

static struct i2c_driver ml86640_driver = {
	.driver = {
		.name = "ml86640",
		.dev_groups = ml86640_groups,
	},
	.probe_new = ml86640_probe,
	.id_table = ml86640_ids,
};
module_i2c_driver(ml86640_driver);

MODULE_DESCRIPTION("LAPIS ML86640 video encoder");
MODULE_LICENSE("Dual MIT/GPL");
