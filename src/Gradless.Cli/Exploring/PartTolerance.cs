using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>One variable's tolerance, from --within or --deviation.</summary>
internal sealed record PartTolerance(Variation Variation, string Text)
{
    /// <summary>A format must give a variable this many values on each side of its own, within its tolerance.</summary>
    private const int LeastSteps = 4;

    /// <summary>Each variable's scatter, or null if it is exact.</summary>
    public static PartTolerance?[] Read(Settings settings, Variable[] variables)
    {
        var byName = new OrderedDictionary<string, Variable>(variables.Select(each => KeyValuePair.Create(each.Name, each)));
        var scatters = new PartTolerance?[variables.Length];

        // The command line's word on a variable comes before a study's.
        var givens =
            new[] { ExploreSettings.Within, ExploreSettings.Deviation }.Select(setting => (Setting: setting, Given: settings[setting]))
            .OrderBy(each => each.Given?.Origin != each.Setting.Option).ToArray();
        foreach (var (setting, given) in givens)
        {
            foreach (var (name, size) in VariableOptions.Pairs(given, setting, byName))
            {
                ref var scatter = ref scatters[byName.IndexOf(name)];
                bool isOverruled = givens[0].Given?.Origin == givens[0].Setting.Option && given!.Origin != setting.Option;
                scatter = scatter is null ? Of(byName[name], size, setting == ExploreSettings.Within)
                    : isOverruled ? scatter
                    : throw new InputException($"{name} has both --within and --deviation. Give it one.");
            }
        }

        return scatters.Any(each => each?.Variation.Axis is not null) ? scatters : throw new InputException(
            $"Give the tolerances, as in --within {variables[0].Name}=1% for a uniform scatter, or --deviation for a normal one.");
    }

    private static PartTolerance Of(Variable variable, Given given, bool isUniform)
    {
        string text = given.Text.TrimStart('±');
        bool isShare = text.EndsWith('%');
        double size = given.ReadNumber(isShare ? text[..^1] : text, mayBeInfinite: false) * (isShare ? Math.Abs(variable.Start) / 100 : 1);
        string? fault = variable.ChoiceNames is not null ? "a choice cannot scatter"
            : text.StartsWith('-') ? "it must not be negative: it counts to both sides"
            : isShare && variable.Start == 0 ? "a share of 0 is 0. Give it in the variable's own units"
            : variable.Allowed is null && size > 0 && variable.Grid?.Spacing(variable.Start) * LeastSteps > size
                ? "its placeholder's format has too few digits to show that. Give the format more"
            : null;
        return fault is not null ? throw given.Error($"is {given.Text}, but {fault}.")
            : isUniform ? new(Variation.Within(variable.Start, size), $"uniform within ± {text}")
            : new(Variation.Normal(variable.Start, size), $"normal with deviation {text}");
    }
}
