using System.Globalization;

namespace Gradless.Cli.Tests.Support;

/// <summary>Seeded nonsense for the readers. GRADLESS_FUZZ multiplies the number of trials.</summary>
internal static class Fuzz
{
    private static readonly string[] Odd =
        ["\0", "\u00A0", "\ud83d", "😀", "\e", "\t", "\uFEFF", "…", "٣", "99999999999", "1e999", "\\", "\""];

    public static int Factor => int.Parse(Environment.GetEnvironmentVariable("GRADLESS_FUZZ") ?? "1", CultureInfo.InvariantCulture);

    /// <summary>Calls a reader with texts that are made of some pieces, or of a sample with pieces put in and stretches cut out.</summary>
    public static void Run(int trials, string[] pieces, string[] samples, Action<string> read)
    {
        string[] all = [.. pieces, .. pieces, .. Odd];
        var random = new Random(trials);
        for (int trial = 0; trial < trials * Factor; trial++)
        {
            string text = trial % 2 == 0 ? "" : samples[random.Next(samples.Length)];
            for (int edits = text.Length == 0 ? random.Next(12) : random.Next(1, 4); edits > 0; edits--)
            {
                int at = random.Next(text.Length + 1), cut = random.Next(3) == 0 ? random.Next(Math.Min(6, text.Length - at) + 1) : 0;
                text = text[..at] + (cut > 1 ? "" : all[random.Next(all.Length)]) + text[(at + cut)..];
            }

            var error = Record.Exception(() => read(text));
            Assert.True(error is null or Cli.Text.InputException, $"{text}\n{error}");
        }
    }
}
