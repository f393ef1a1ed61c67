namespace Gradless.Cli.Outputs;

/// <summary>A place where a program gives outputs, which is its standard output or a file, with the rules that read it.</summary>
internal sealed class Source
{
    public Source(string? file, IEnumerable<OutputRule> rules)
    {
        File = file;
        ByPlace = [.. rules.Where(rule => !rule.IsByName)];
        Labels = [.. rules.Where(rule => rule.IsByName).Select(rule => rule.Key ?? rule.Name).SelectMany(key =>
            new[] { key, NameReader.AsPath(key) })];
        HasIndices = Labels.Any(label => label.Split('.').Any(part => part is [_, ..] && part.All(char.IsAsciiDigit)));
    }

    /// <summary>The file's name, or null for standard output.</summary>
    public string? File { get; }

    public OutputRule[] ByPlace { get; }

    /// <summary>The labels and JSON paths of the outputs that are found by name.</summary>
    public HashSet<string> Labels { get; }

    /// <summary>Whether a path leads to one element of an array.</summary>
    public bool HasIndices { get; }
}
