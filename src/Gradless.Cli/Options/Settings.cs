namespace Gradless.Cli.Options;

/// <summary>The settings that a user gave, on the command line or in a study.</summary>
internal sealed class Settings
{
    private readonly Dictionary<Setting, Given> given = new(ReferenceEqualityComparer.Instance);

    public Given? this[Setting setting] => given.GetValueOrDefault(setting);

    public bool IsOn(Setting flag) => this[flag] is { IsOn: true };

    /// <summary>Whether a setting asks for anything: it is given, and is not a flag that is off or a list that is empty.</summary>
    public bool Has(Setting setting) => setting.Kind == SettingKind.Flag ? IsOn(setting) : this[setting] is { Words.Count: > 0 };

    /// <summary>What the user gave for the setting of this name.</summary>
    public Given? Named(string name) => given.FirstOrDefault(each => each.Key.Name == name).Value;

    public void Set(Setting setting, Given value) => given[setting] = value;

    /// <summary>These settings without those that a command does not take.</summary>
    public Settings Only(IEnumerable<Setting> taken)
    {
        var some = new Settings();
        foreach (var setting in taken.Where(given.ContainsKey))
        {
            some.Set(setting, given[setting]);
        }

        return some;
    }

    /// <summary>Takes from other settings those that these lack.</summary>
    public void FallBackOn(Settings others)
    {
        foreach (var (setting, value) in others.given)
        {
            given.TryAdd(setting, value);
        }
    }
}
