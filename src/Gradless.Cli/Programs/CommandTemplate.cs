using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>The user's command, with its program found, and its paths made to work from an evaluation's fresh folder.</summary>
internal sealed class CommandTemplate
{
    private readonly ProgramSpec spec;
    private readonly Step[] steps;

    public CommandTemplate(ProgramSpec spec)
    {
        (this.spec, Outside) = (spec, new(spec.Home));
        steps = [.. spec.Steps.Select(ReadStep)];
    }

    public OutsideFiles Outside { get; }

    /// <summary>The words of every step, with a case's columns filled in.</summary>
    public IEnumerable<string> Words => spec.Command.Select(word => Settled(word) ?? word);

    /// <summary>All the text through which values reach the program.</summary>
    public IEnumerable<Placeholders> Inputs =>
        steps.SelectMany(step => step.Arguments).Select(argument => argument.Source).Concat(
            spec.Templates.Append(spec.Stdin).OfType<Template>().DistinctBy(each => each.File.Source).Select(each => each.Placeholders));

    public IEnumerable<Placeholder> Placeholders => Inputs.SelectMany(input => input.All);

    /// <summary>Why a point cannot be given to the program, and so fails without a run; or null if it can.</summary>
    public Failure? WhyUnfilled(double[] point) =>
        Placeholders.Select(each => each.WhyUnfilled(point)).FirstOrDefault(why => why is not null);

    /// <summary>The words of the first step.</summary>
    public string[] Fill(double[] point, string folder) => FillSteps(point, folder)[0];

    public string[][] FillSteps(double[] point, string folder) => Array.ConvertAll(steps, step => (string[])
    [
        step.IsInFolder ? Path.Combine(folder, step.Program) : step.Program,
        .. step.Arguments.Select(argument => argument.Settled ?? argument.Source.FillText(point)),
    ]);

    /// <summary>Refuses a variable that can have no effect.</summary>
    /// <param name="usedElsewhere">The variables that formulas use.</param>
    public void RequireVariablesToReach(IEnumerable<int> usedElsewhere)
    {
        string shown = $"\nCommand: {spec.CommandLine}";
        if (spec.Stream && Placeholders.FirstOrDefault(placeholder => placeholder.Variables.Length > 0) is { } first)
        {
            throw new InputException(
                $"With --stream the values go to standard input, so the command cannot have {first.Spelling} in it.{shown}");
        }

        var used = Placeholders.SelectMany(placeholder => placeholder.Variables).Concat(usedElsewhere).ToHashSet();
        if (!spec.Stream && spec.Scope.Variables.Where((_, index) => !used.Contains(index)).ToArray() is [_, ..] unused)
        {
            throw new InputException(
                $"{Wording.List(unused)} would never reach the program. "
                + $"Write {{{unused[0]}}} in its arguments or in a --template, or use --stream.{shown}"
                + string.Concat(Inputs.SelectMany(input => input.Warnings).Select(warning => "\n" + warning)));
        }
    }

    private Step ReadStep(IReadOnlyList<string> words, int index)
    {
        string name = Settled(words[0]) ?? words[0];
        name = Executables.HasFolder(name) && TemplateNamed(Path.GetFullPath(name, spec.Home)) is { } script ? script.Source : name;
        Argument[] arguments = [.. words.Skip(1).Select(word => ReadArgument(word, index))];
        string? found = Executables.Find(name, spec.Home);

        // An earlier step, such as a compiler, may make this one's program.
        if (found is null && index > 0 && Executables.HasFolder(name) && InputFile.StaysInside(name)
            && !File.Exists(Path.Combine(spec.Home, name)))
        {
            return new(name, IsInFolder: true, arguments);
        }

        string program = found
            ?? (spec.Slurm is not null && (!Executables.HasFolder(name) || Path.IsPathRooted(name)) ? name : throw NotFound(name));
        if (Executables.IsScriptWithWindowsLineEnds(program))
        {
            throw new InputException($"Cannot run {Wording.Quote(name)}: its #! line ends in a carriage return. "
                + "Save it with Unix line ends, or put its interpreter before it.");
        }

        if (Path.IsPathRooted(program) && NameInFolder(program) is { } copy)
        {
            return new(copy, IsInFolder: true, arguments);
        }

        NoteIfOutside(name, Executables.HasFolder(name) ? program : name, index);
        return new(program, IsInFolder: false, arguments);
    }

    private Argument ReadArgument(string word, int step) => Settled(word) is { } settled
        ? new(new(word, spec.Scope), Relocate(settled, step))
        : new(new(Relocate(word, step), spec.Scope), null);

    /// <summary>A word that a case's columns fill in wholly, so that it may be a path; otherwise null.</summary>
    private string? Settled(string word) =>
        new Placeholders(word, spec.Scope) is var text && text.All.Any() && text.All.All(each => each.Text is not null)
            ? text.FillText([])
            : null;

    private string Relocate(string word, int step)
    {
        if (!spec.NeedsFolders || word.Length == 0)
        {
            return word;
        }

        int value = word.StartsWith('-') ? word.IndexOf('=') + 1 : 0;
        string path = RelocatePath(word[value..]);
        NoteIfOutside(word[value..], path, step);
        return word[..value] + path;
    }

    private void NoteIfOutside(string word, string path, int step)
    {
        if (path != word && InputFile.StaysInside(word) && Path.IsPathRooted(path) && File.Exists(path))
        {
            Outside.Add(word, step);
        }
    }

    /// <summary>
    /// A path to an input leads to the evaluation's own copy, and a path to any other file that exists leads back to it.
    /// A folder counts only if it is written with a slash, so that a word such as "run" is not mistaken for one.
    /// </summary>
    private string RelocatePath(string word)
    {
        string path = Path.GetFullPath(word, spec.Home);
        if (spec.ResultFiles.FirstOrDefault(file => path == Path.GetFullPath(file, spec.Home)) is { } result)
        {
            return Path.IsPathRooted(word) ? result : word;
        }

        if (NameInFolder(path) is { } name)
        {
            return path == Path.GetFullPath(name, spec.Home) && InputFile.StaysInside(word) ? word : name;
        }

        bool isFolder = Executables.HasFolder(word) && Directory.Exists(path) && !HoldsOwnFiles(path);
        return !Path.IsPathRooted(word) && (isFolder || File.Exists(path)) ? path : word;
    }

    private bool HoldsOwnFiles(string folder) =>
        spec.Inputs.Select(input => input.Name).Concat(spec.ResultFiles)
            .Any(name => InputFile.StaysInside(Path.GetRelativePath(folder, Path.Combine(spec.Home, name))))
        && !Path.GetRelativePath(spec.Home, folder).StartsWith("..", StringComparison.Ordinal);

    /// <summary>The template whose filled file has this name. It hides any file of that name at home, such as its own original.</summary>
    private InputFile? TemplateNamed(string path) =>
        spec.Templates.Select(template => template.File).FirstOrDefault(file => path == Path.GetFullPath(file.Name, spec.Home));

    private string? NameInFolder(string path) => TemplateNamed(path)?.Name
        ?? (spec.Inputs.FirstOrDefault(input => input.Holds(path)) is { } input
            ? Path.Join(input.Name, path.AsSpan(input.Source.Length))
            : null);

    private InputException NotFound(string name)
    {
        string nearby = Path.GetFullPath(name, spec.Home);
        string cause = Executables.CanRun(nearby) ? $"it is not on the PATH. For the one in {spec.Home}, write ./{name}."
            : File.Exists(nearby) ? "it is not executable. Put its interpreter before it, or run chmod +x on it."
            : name.Contains(' ') ? "there is no such program. No shell is used, so give the program and each argument as separate words."
                + (spec.Command.Count > 1 ? " In a study, several steps are lists in a list: [[\"mesh\", \"in.geo\"], [\"solve\"]]." : "")
            : Executables.HasFolder(name) ? $"there is no file {nearby}."
            : "it is not on the PATH.";
        return new($"Cannot run {Wording.Quote(name)}: {cause}");
    }

    private sealed record Step(string Program, bool IsInFolder, Argument[] Arguments);

    /// <param name="Source">Its placeholders.</param>
    /// <param name="Settled">Its text, if that is the same at every point.</param>
    private sealed record Argument(Placeholders Source, string? Settled);
}
