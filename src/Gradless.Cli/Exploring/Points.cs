using Gradless.Cli.Options;
using Gradless.Cli.Pages;

namespace Gradless.Cli.Exploring;

/// <summary>Points as text, with a choice by its name.</summary>
internal static class Points
{
    public static string Brief(this Variable variable, double value) => variable.NameOf(value) ?? Digits.Rounded(value, 8);

    public static string Brief(this IEnumerable<Variable> variables, IEnumerable<double> point) =>
        string.Join(' ', variables.Zip(point, (variable, value) => $"{variable.Name}={variable.Brief(value)}"));
}
