using System.Text;
using System.Text.RegularExpressions;

namespace Gradless.Tests.Evaluation.Journals;

public sealed partial class JournalFuzzTests : JournalFixture
{
    private const string Limited = """
        {"end":"","notes":{"run":{"goal":"minimize","start":[1,2],"lower":[0,0],"upper":[3,3],"aggregate":"largest","terms":2,
        "atLeast":[null,1],"atMost":[2,1]},"returned":{"status":"Converged","point":[1,2],"objective":null,"huberThreshold":1,
        "scales":[1,2],"tolerances":[0,1]}}}
        """;

    private static readonly string[] Tokens =
        ["null", "0", "-1", "2147483647", "1e308", "1e999", "0.5", "[]", "{}", "[null]", "\"\"", "\"\\ud800\"", "true", "\n", "\0", ""];

    [Theory]
    [InlineData(1, "")]
    [InlineData(2, Limited)]
    [InlineData(3, "")]
    public void ADamagedJournalIsReadOrReported(int version, string lastLine)
    {
        int trials = int.TryParse(Environment.GetEnvironmentVariable("GRADLESS_FUZZ_TRIALS"), out int asked) ? asked : 3000, read = 0;
        string whole = Stored(version) + lastLine.ReplaceLineEndings("");
        Assert.NotNull(JournalReader.Read(new MemoryStream(Encoding.UTF8.GetBytes(whole)), "run.jsonl").Contents);
        var random = new Random(version);
        for (int trial = 0; trial < trials; trial++)
        {
            byte[] damaged = Damage(whole, random);
            Exception error = Record.Exception(() => JournalReader.Read(new MemoryStream(damaged), "run.jsonl"));
            Assert.True(error is null or JournalException, $"{Encoding.UTF8.GetString(damaged)}\n{error}");
            read += error is null ? 1 : 0;
        }

        Assert.InRange(read, trials / 50, trials / 2);
    }

    private static byte[] Damage(string text, Random random)
    {
        for (int changes = random.Next(3); changes > 0; changes--)
        {
            MatchCollection parts = Part().Matches(text);
            Match part = parts[random.Next(parts.Count)];
            string other = random.Next(3) == 0 ? parts[random.Next(parts.Count)].Value : Tokens[random.Next(Tokens.Length)];
            text = text[..part.Index] + other + text[(part.Index + part.Length)..];
        }

        byte[] bytes = Encoding.UTF8.GetBytes(text);
        if (random.Next(2) == 0)
        {
            bytes[random.Next(bytes.Length)] = random.Next(2) == 0 ? (byte)random.Next(256) : "\"{}[],:-9E\n\\"u8[random.Next(12)];
        }

        return random.Next(8) == 0 ? bytes[..random.Next(bytes.Length)] : bytes;
    }

    /// <summary>A text, a number, or a list of numbers.</summary>
    [GeneratedRegex("""
        "[^"]*"|(?<=:)\[[\d,]*]|[-\d.E]+|null
        """)]
    private static partial Regex Part();
}
