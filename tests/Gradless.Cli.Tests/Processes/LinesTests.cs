using System.Text;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Tests.Processes;

public sealed class LinesTests
{
    [Fact]
    public async Task LinesAndCharactersSurviveTheEdgesOfTheBuffer()
    {
        var random = new Random(3);
        string[] written = [.. Enumerable.Range(0, 2000).Select(_ => random.GetString("aµ€1", random.Next(0, 40)))];
        var (lines, last) = await Read(string.Concat(written.Select(line =>
            line + (line.Length == 0 ? "\r\n" : random.GetItems<string>(["\r", "\n", "\r\n"], 1)[0]))) + "1.5");
        Assert.Equal(written, lines);
        Assert.Equal("1.5", last);
    }

    [Fact]
    public async Task AnOverlongLineIsMarkedAsCut()
    {
        var (lines, last) = await Read(new string('1', 3 * Lines.MaxLength) + "\n2\n");
        Assert.Equal([new string('1', Lines.MaxLength) + Lines.Cut, "2"], lines);
        Assert.Null(last);
    }

    private static async Task<(List<string> Lines, string? Last)> Read(string text)
    {
        List<string> lines = [];
        return (lines, await new Lines(lines.Add).ReadAsync(new MemoryStream(Encoding.UTF8.GetBytes(text)), CancellationToken.None));
    }
}
