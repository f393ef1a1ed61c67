using System.Globalization;
using System.Text.Json;

namespace Gradless.Cli.Tests.Support;

/// <summary>What a command left behind it.</summary>
internal sealed record Finished(int Code, string Output, string Errors)
{
    /// <summary>Standard output, which must be one JSON object and nothing else.</summary>
    public JsonElement Json => JsonElement.Parse(Output);

    public string Status => Json.GetProperty("status").GetString();

    /// <summary>A number in the JSON, by a path such as "point.x" or "constraints.0.value".</summary>
    public double this[string path] => At(path).GetDouble();

    public JsonElement At(string path) => path.Split('.').Aggregate(Json, (parent, name) =>
        parent.ValueKind == JsonValueKind.Array ? parent[int.Parse(name, CultureInfo.InvariantCulture)] : parent.GetProperty(name));

    public Finished Expect(params int[] codes)
    {
        Assert.True(codes.Contains(Code), $"The exit code is {Code}, not {string.Join(" or ", codes)}.\n{Output}\n{Errors}");
        return this;
    }

    /// <summary>Asserts that the input was refused with one message, which holds all these words.</summary>
    public void ExpectRefusal(params string[] words)
    {
        Expect(2);
        Assert.Empty(Output);
        Assert.StartsWith("error: ", Errors);
        Assert.Single(Errors.Split('\n'), line => line.StartsWith("error: ", StringComparison.Ordinal));
        Assert.All(words, word => Assert.Contains(word, Errors));
    }
}
