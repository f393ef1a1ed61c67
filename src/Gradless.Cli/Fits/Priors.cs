using System.Text.RegularExpressions;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>Reads --prior. A prior on a variable of --each is on each of its copies that has none of its own.</summary>
internal static partial class Priors
{
    public static Prior[] Read(Given? given, Scope scope)
    {
        string text = string.Join(' ', given?.Words ?? []);
        var found = Spelling().Matches(text);
        if (text[found.Sum(match => match.Length)..].Trim() is [_, ..] rest)
        {
            throw given!.Error($"has {Wording.Quote(rest)}, but it takes a variable, a value and a sigma, as in k=0.5+-0.1.");
        }

        var names = found.Select(match => match.Groups["name"].Value).ToArray();
        if (names.CountBy(name => name).FirstOrDefault(each => each.Value > 1).Key is { } twice)
        {
            throw given!.Error($"gives {Wording.Quote(twice)} twice.");
        }

        return [.. found.OrderBy(match => scope.IndexOf(match.Groups["name"].Value) is null).SelectMany(match => Read(match, given!, scope))
            .DistinctBy(each => each.Index).Select(each => new Prior(each.Index, each.Value, each.Sigma))];
    }

    private static IEnumerable<(int Index, double Value, double Sigma)> Read(Match match, Given given, Scope scope)
    {
        var (name, width) = (match.Groups["name"].Value, match.Groups["sigma"].Value);
        var place = given with { Origin = $"In {given.Origin}, a number of {name}" };
        double value = place.ReadNumber(match.Groups["value"].Value, mayBeInfinite: false);
        double sigma = place.ReadNumber(width.TrimEnd('%'), mayBeInfinite: false) * (width.EndsWith('%') ? Math.Abs(value) / 100 : 1);
        var indices = scope.IndexOf(name) is { } own ? [own]
            : scope.Supplied?.Invoke(name) is { Root.Operation: Operation.Variable or Operation.Join } copies ? copies.UsedVariables
            : throw given.Error($"names {Wording.Quote(name)}, which is not one of the variables.{Wording.Suggest(name, scope.Variables)}");
        return sigma > 0
            ? indices.Select(index => (index, value, sigma))
            : throw given.Error($"gives {name} a sigma of {width}, but it must be above 0. To hold a variable, give it equal bounds.");
    }

    [GeneratedRegex(@"\G\s*(?<name>(\[[^\]]*\]|[^\s=\[])+)\s*=\s*(?<value>[^\s=]+?)\s*(\+/?-|±)\s*(?<sigma>[^\s;=]+?)[,;]?(\s+|$)")]
    private static partial Regex Spelling();
}
