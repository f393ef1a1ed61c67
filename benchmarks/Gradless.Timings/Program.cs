using System.CommandLine;
using Gradless.Timings;

var nist =
    new Option<DirectoryInfo>("--nist") { Description = "The folder of NIST's regressions, for the fit suite." }.AcceptExistingOnly();
DirectoryInfo? nistFolder = null;
var suites = new Dictionary<string, Func<IEnumerable<Figure>>>
{
    ["frame"] = FrameTimings.Run,
    ["gradient"] = GradientTimings.Run,
    ["minimiser"] = MinimiserTimings.Run,
    ["constraints"] = ConstraintTimings.Run,
    ["fit"] = () => FitTimings.Run(nistFolder),
    ["losses"] = LossTimings.Run,
    ["growth"] = GrowthTimings.Run,
    ["large"] = LargeFitTimings.Run,
    ["threads"] = ThreadTimings.Run,
};
var names = new Argument<string[]>("suites") { Description = "What to time.", DefaultValueFactory = _ => [.. suites.Keys] };
names.AcceptOnlyFromAmong([.. suites.Keys]);
var check = new Option<bool>("--check") { Description = "Fail if a figure misses its goal. Only a quiet machine can be held to that." };
var root =
    new RootCommand("Times Gradless beside a yardstick in the same run, and prints each ratio beside its goal.") { names, nist, check };
root.SetAction(arguments =>
{
    nistFolder = arguments.GetValue(nist);
    return Figure.Print(arguments.GetRequiredValue(names).SelectMany(name => suites[name]())) || !arguments.GetValue(check) ? 0 : 1;
});
return root.Parse(args).Invoke();
